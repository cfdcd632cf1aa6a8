package page

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/bzip2/bzip2/cmd/bztool/internal/study"
)

const (
	plotWidth, plotHeight vg.Length = 600, 270
	legendWidth           vg.Length = 125
	margin                vg.Length = 8

	longestName = 16 // in a legend
)

// The colours are those of Okabe and Ito, which colour-blind readers can tell
// apart, with purple for their yellow and grey for their black.
var colours = [study.MaxPlotted]color.RGBA{
	{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{86, 180, 233, 255}, {213, 94, 0, 255}, {110, 60, 170, 255}, {140, 140, 140, 255},
}

var typeface = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 11}

// SVG draws a plot.
func SVG(spec study.Plot) ([]byte, error) {
	p, legend := plot.New(), plot.NewLegend()
	p.X.Label.Text, p.Y.Label.Text = spec.XLabel, spec.YLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Label.Padding = typeface, typeface, 4
	}
	legend.TextStyle.Font, legend.Top, legend.Left, legend.Padding = typeface, true, true, 4
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 220}
	p.Add(grid)

	add := addLines
	if spec.Categories != nil {
		add = addBars
	}
	if err := add(p, &legend, spec); err != nil {
		return nil, err
	}
	scaleY(&p.Y, spec.LogY)

	canvas := vgsvg.New(plotWidth, plotHeight)
	area := draw.New(canvas)
	area.FillPolygon(color.White, []vg.Point{{}, {X: plotWidth}, {X: plotWidth, Y: plotHeight}, {Y: plotHeight}})
	p.BackgroundColor = nil
	p.Draw(draw.Crop(area, margin, -legendWidth-2*margin, margin, -margin))
	legend.Draw(draw.Crop(area, plotWidth-legendWidth, 0, margin, -margin))

	var svg bytes.Buffer
	if _, err := canvas.WriteTo(&svg); err != nil {
		return nil, err
	}
	// The library repeats the font on every label, and names none that Windows or
	// macOS has. Arial has the same widths.
	const fontOnce = `<svg font-family="Liberation Sans,Arial,sans-serif" font-size="11" `
	return bytes.Replace(labelFont.ReplaceAll(svg.Bytes(), nil), []byte("<svg "), []byte(fontOnce), 1), nil
}

var labelFont = regexp.MustCompile(`\s+style="font-family:[^"]*"`)

func colourOf(i int, s study.Series) color.Color {
	if s.Total {
		return color.Black
	}
	return colours[i]
}

// shortName keeps the end of a name, which is where paths differ.
func shortName(name string) string {
	if runes := []rune(name); len(runes) > longestName {
		return "…" + string(runes[len(runes)-longestName+1:])
	}
	return name
}

func addLines(p *plot.Plot, legend *plot.Legend, spec study.Plot) error {
	const mostTicks = 16
	for i, s := range spec.Series {
		style := draw.LineStyle{Color: colourOf(i, s), Width: 1.3}
		if s.Total {
			style.Width = 2.4
		}
		for _, points := range stretches(spec.X, s.Y, spec.LogY) {
			line, dots, err := plotter.NewLinePoints(points)
			if err != nil {
				return err
			}
			line.LineStyle, dots.GlyphStyle = style, draw.GlyphStyle{Color: style.Color, Radius: 1.3, Shape: draw.BoxGlyph{}}
			if len(points) > 1 {
				p.Add(line)
			} else {
				p.Add(dots)
			}
		}
		legend.Add(shortName(s.Name), &plotter.Line{LineStyle: style})
	}
	p.X.Min, p.X.Max = spec.X[0], spec.X[len(spec.X)-1]
	if spec.Own != nil {
		line, err := plotter.NewLine(plotter.XYs{{X: p.X.Min, Y: *spec.Own}, {X: p.X.Max, Y: *spec.Own}})
		if err != nil {
			return err
		}
		line.Width, line.Dashes = 1.3, []vg.Length{4, 3}
		p.Add(line)
		legend.Add("our default", line)
	}

	if spec.LogX {
		p.X.Scale = plot.LogScale{}
	}
	marked := spec.X
	if len(marked) > mostTicks {
		marked = nil
		for i := 0; i < len(spec.X); i += 2 * len(spec.X) / mostTicks {
			marked = append(marked, spec.X[i])
		}
	}
	p.X.Tick.Marker = ticksAt(spaced(marked, p.X))
	return nil
}

// stretches cuts a series where it has no value that the axis can show.
func stretches(xs, ys []float64, positive bool) (all []plotter.XYs) {
	open := false
	for i, y := range ys {
		shown := !math.IsNaN(y) && (y > 0 || !positive)
		if shown && !open {
			all = append(all, nil)
		}
		if open = shown; shown {
			all[len(all)-1] = append(all[len(all)-1], plotter.XY{X: xs[i], Y: y})
		}
	}
	return all
}

// spaced drops the values whose labels would run into the one before.
func spaced(values []float64, axis plot.Axis) (kept []float64) {
	last := math.Inf(-1)
	for _, value := range values {
		if at := axis.Norm(value); at-last > 0.035 {
			kept, last = append(kept, value), at
		}
	}
	return kept
}

func addBars(p *plot.Plot, legend *plot.Legend, spec study.Plot) error {
	const room = plotWidth - legendWidth - 80 // about what the axes leave
	width := min(room/vg.Length(len(spec.Categories)*(len(spec.Series)+2)), 32)
	for i, s := range spec.Series {
		values := slices.Clone(s.Y)
		for j := range values {
			if math.IsNaN(values[j]) {
				values[j] = 0
			}
		}
		bars, err := plotter.NewBarChart(plotter.Values(values), width)
		if err != nil {
			return err
		}
		bars.Color, bars.LineStyle.Width = colourOf(i, s), 0
		bars.Offset = width * vg.Length(2*i+1-len(spec.Series)) / 2
		p.Add(bars)
		legend.Add(shortName(s.Name), bars)
	}
	p.NominalX(spec.Categories...)
	p.X.Min, p.X.Max = -0.5, float64(len(spec.Categories))-0.5
	return nil
}

// scaleY widens the axis to round numbers, and marks them.
func scaleY(axis *plot.Axis, logarithmic bool) {
	if axis.Min > axis.Max { // nothing is plotted
		axis.Min, axis.Max = 1, 1
	}
	var marks []float64
	if logarithmic {
		axis.Scale, marks = plot.LogScale{}, logMarks(axis.Min, axis.Max)
	} else {
		marks = evenMarks(axis.Min, axis.Max)
	}
	axis.Min, axis.Max, axis.Tick.Marker = marks[0], marks[len(marks)-1], ticksAt(marks)
}

// roundNumber returns the i-th of …, 0.5, 1, 2, 5, 10, …, where the 0th is 1.
func roundNumber(i int) float64 {
	within := (i%3 + 3) % 3
	return [...]float64{1, 2, 5}[within] * math.Pow10((i-within)/3)
}

// logMarks returns two or more round numbers that span low to high.
func logMarks(low, high float64) (marks []float64) {
	i, stride := 3*int(math.Floor(math.Log10(low))), 3
	if high/low < 300 {
		for stride = 1; roundNumber(i+1) <= low; {
			i++
		}
	}
	for ; len(marks) < 2 || marks[len(marks)-1] < high; i += stride {
		marks = append(marks, roundNumber(i))
	}
	return marks
}

// evenMarks returns two or more multiples of a round number that span low to high.
func evenMarks(low, high float64) (marks []float64) {
	const mostSteps, finest = 8, -6
	i := finest
	for roundNumber(i)*mostSteps < high-low {
		i++
	}
	step := roundNumber(i)
	for n := math.Floor(low / step); len(marks) < 2 || marks[len(marks)-1] < high; n++ {
		marks = append(marks, n*step)
	}
	return marks
}

func ticksAt(values []float64) (ticks plot.ConstantTicks) {
	for _, value := range values {
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.6g", value), 64)
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(rounded, 'f', -1, 64)})
	}
	return ticks
}
