for (const figure of document.querySelectorAll(".animation")) {
  const labels = JSON.parse(figure.dataset.labels);
  const slider = figure.querySelector("input"), button = figure.querySelector("button");
  const moving = [...figure.querySelectorAll("polyline")]
    .filter(line => line.dataset.frames).map(line => [line, line.dataset.frames.split(";")]);
  let timer = null, step = 1;
  const show = () => {
    for (const [line, frames] of moving) line.setAttribute("points", frames[slider.value]);
    figure.querySelector("output").textContent = labels[slider.value];
  };
  slider.addEventListener("input", show);
  button.addEventListener("click", () => {
    timer = timer ? clearInterval(timer) : setInterval(() => {
      if (labels[+slider.value + step] === undefined) step = -step;
      slider.value = +slider.value + step;
      show();
    }, Math.max(30, 2500 / labels.length));
    button.textContent = timer ? "Stop" : "Play";
  });
}
