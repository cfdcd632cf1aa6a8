package study

// This file lays a plot out, and plot.svg draws the result.

import (
	"bytes"
	_ "embed"
	"html/template"
	"math"
	"slices"
	"strconv"
)

//go:embed plot.svg
var plotSource string

// A length is in points. Positions count from the top left corner.
type length float64

// String rounds to what a screen can show, which also hides the last digits, in
// which processors differ.
func (l length) String() string {
	return strconv.FormatFloat(math.Round(float64(l)*100)/100, 'f', -1, 64)
}

const (
	plotWidth, plotHeight length = 600, 270

	// The edges of the area of the data leave room for the axes and the legend.
	dataLeft, dataRight length = 66, 452
	dataTop, dataBottom length = 14, 224
	xLabelHeight        length = 16 // is given to the data if there is no such label

	legendLeft, legendRowHeight length = 470, 14
	longestName                        = 16 // characters that fit in the legend

	widestBar                     length = 32
	lineThickness, totalThickness length = 1.3, 2.4
	swatchThickness               length = 10 // of a bar's colour in the legend
)

// The colours are those of Okabe and Ito, which colour-blind readers can tell
// apart, with purple for their yellow and grey for their black.
var colours = [MaxPlotted]string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6e3caa", "#8c8c8c"}

const black = "#000"

// A drawing is a plot with the positions of all its parts.
type drawing struct {
	Plot
	Width, Height            length
	Left, Right, Top, Bottom length // of the area of the data
	XTicks, YTicks           []tick
	Lines                    []line
	Bars                     []bar
	Legend                   []legendEntry
}

type (
	point struct{ X, Y length }

	pen struct {
		Colour    string
		Thickness length
		Dashed    bool
	}

	// A line of one point is drawn as a dot.
	line struct {
		pen
		Points []point
	}

	bar struct {
		point
		Width, Height length
		Colour        string
	}

	legendEntry struct {
		point
		pen
		Name string
	}
)

// Centre returns the middle of the area of the data.
func (d *drawing) Centre() point { return point{(d.Left + d.Right) / 2, (d.Top + d.Bottom) / 2} }

// SVG draws a plot.
func SVG(plot Plot) ([]byte, error) {
	picture, err := template.New("plot").Parse(plotSource)
	if err != nil {
		return nil, err
	}
	var svg bytes.Buffer
	err = picture.Execute(&svg, layOut(plot))
	return svg.Bytes(), err
}

func layOut(plot Plot) *drawing {
	d := &drawing{Plot: plot, Width: plotWidth, Height: plotHeight, Left: dataLeft, Right: dataRight, Top: dataTop, Bottom: dataBottom}
	if plot.XLabel == "" {
		d.Bottom += xLabelHeight
	}
	marks := yMarks(plot)
	y := axis{low: marks[0], high: marks[len(marks)-1], start: d.Bottom, end: d.Top, logarithmic: plot.LogY}
	d.YTicks = y.ticks(marks)
	if plot.Categories != nil {
		d.addBars(y)
	} else {
		d.addLines(y)
	}
	return d
}

// yMarks returns round numbers that span all that the plot shows.
func yMarks(plot Plot) []float64 {
	var values []float64
	for _, s := range plot.Series {
		values = append(values, s.Y...)
	}
	if plot.Own != nil {
		values = append(values, *plot.Own)
	}
	if plot.Categories != nil {
		values = append(values, 0) // where bars start
	}
	y := axis{logarithmic: plot.LogY}
	values = slices.DeleteFunc(values, func(value float64) bool { return !y.canShow(value) })
	if len(values) == 0 {
		values = []float64{1}
	}
	if plot.LogY {
		return logMarks(slices.Min(values), slices.Max(values))
	}
	return evenMarks(slices.Min(values), slices.Max(values))
}

func (d *drawing) addLines(y axis) {
	x := axis{low: d.X[0], high: d.X[len(d.X)-1], start: d.Left, end: d.Right, logarithmic: d.LogX}
	d.XTicks = spaced(x.ticks(thinned(d.X)))
	for i, s := range d.Series {
		p := pen{Colour: colourOf(i, s), Thickness: lineThickness}
		if s.Total {
			p.Thickness = totalThickness
		}
		d.addToLegend(s.Name, p)
		// A value that the axis cannot show leaves a gap.
		for j, value := range s.Y {
			if !y.canShow(value) {
				continue
			}
			if j == 0 || !y.canShow(s.Y[j-1]) {
				d.Lines = append(d.Lines, line{pen: p})
			}
			last := &d.Lines[len(d.Lines)-1]
			last.Points = append(last.Points, point{x.position(d.X[j]), y.position(value)})
		}
	}
	if d.Own != nil && y.canShow(*d.Own) {
		p, level := pen{Colour: black, Thickness: lineThickness, Dashed: true}, y.position(*d.Own)
		d.Lines = append(d.Lines, line{p, []point{{d.Left, level}, {d.Right, level}}})
		d.addToLegend("our default", p)
	}
}

func (d *drawing) addBars(y axis) {
	const barsPerGap = 2 // between two categories
	categoryWidth := (d.Right - d.Left) / length(len(d.Categories))
	barWidth := min(categoryWidth/length(len(d.Series)+barsPerGap), widestBar)
	for j, name := range d.Categories {
		d.XTicks = append(d.XTicks, tick{At: d.Left + (length(j)+0.5)*categoryWidth, Label: name})
	}
	for i, s := range d.Series {
		d.addToLegend(s.Name, pen{Colour: colourOf(i, s), Thickness: swatchThickness})
		fromMiddle := (length(i) - length(len(d.Series))/2) * barWidth
		for j, value := range s.Y {
			if y.canShow(value) {
				top, bottom := y.position(max(value, 0)), y.position(min(value, 0))
				d.Bars = append(d.Bars, bar{point{d.XTicks[j].At + fromMiddle, top}, barWidth, bottom - top, colourOf(i, s)})
			}
		}
	}
}

func (d *drawing) addToLegend(name string, p pen) {
	at := point{legendLeft, d.Top + length(len(d.Legend))*legendRowHeight}
	d.Legend = append(d.Legend, legendEntry{at, p, shortName(name)})
}

func colourOf(i int, s Series) string {
	if s.Total {
		return black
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
