# A shuttle on two cosine beams. It rests in a second position, nearly twice the rise below the first.
study: bistability
material: nylon-6
thickness: 5
part:
  cosine_shuttle: {span: 100, rise: 4, width: 0.8}
