# Draws response.cir's table as SVG. Its columns: Hz, gain into a line and a microphone input (dB), the same delays (us).

function x(hz) { return 70 + 720 * log(hz / 20) / log(1000) }
function y(value) { return top + height * (high - value) / (high - low) }
function text(left, base, anchor, words) {
  printf "<text x='%.0f' y='%.0f' text-anchor='%s'>%s</text>\n", left, base, anchor, words
}

function curve(column, style,    row, points) {
  for (row = 1; row <= NR; row += 3) {
    if (table[row, column] < low || table[row, column] > high) continue
    points = points sprintf(" %.1f,%.1f", x(table[row, 1]), y(table[row, column]))
  }
  printf "<polyline points='%s' fill='none' stroke-width='2.5' %s/>\n", substr(points, 2), style
}

function panel(title, column, step,    value, count, ticks, tick) {
  text(70, top - 10, "start", title)
  printf "<rect x='%.0f' y='%d' width='%.0f' height='%d' fill='#e6eef5'/>\n", x(950), top, x(2500) - x(950), height
  for (value = low; value <= high; value += step) {
    printf "<path d='M70 %.0fH790' stroke='#ccc'/>\n", y(value)
    text(62, y(value) + 5, "end", value < 0 ? "−" (-value) : value)
  }
  count = split("20 50 100 200 500 1200 2200 5000 10000 20000", ticks, " ")
  for (tick = 1; tick <= count; tick++) {
    printf "<path d='M%.0f %dv%d' stroke='#ccc'/>\n", x(ticks[tick]), top, height
    text(x(ticks[tick]), top + height + 20, "middle", ticks[tick])
  }
  curve(column, "stroke='#0072b2'")
  curve(column + 1, "stroke='#d55e00' stroke-dasharray='7 4'")
}

{ for (field = 1; field <= NF; field++) table[NR, field] = $field + 0 }

END {
  print "<svg xmlns='http://www.w3.org/2000/svg' width='820' height='500' font-family='sans-serif' font-size='14'>"
  print "<rect width='820' height='500' fill='white'/>"
  top = 36; height = 200; low = -70; high = -10
  panel("The tap's gain (dB), simulated", 2, 10)
  text(x(2600), y(-17), "start", "Line input (solid)")
  text(x(2600), y(-37), "start", "Microphone input (dashed)")
  top = 300; height = 144; low = 0; high = 300
  panel("Its group delay (µs). One bit lasts 833 µs", 4, 100)
  text(430, 488, "middle", "Frequency (Hz). HART's band is shaded")
  print "</svg>"
}
