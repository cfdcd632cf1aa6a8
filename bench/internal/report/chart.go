package report

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Mark is one codec in a chart.
type Mark struct {
	Name  string
	Ours  bool
	Speed float64 // in MB/s
	Size  float64 // as a multiple of ours
}

// A Panel is one part of a [TradeOffChart].
type Panel struct {
	Title string
	Marks []Mark
}

const chartWidth, chartHeight = 640, 320

var (
	ourColor  = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	peerColor = color.RGBA{0x9a, 0xa3, 0xad, 0xff}
	gridColor = color.Gray{0xe4}
)

func init() {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
}

func (m Mark) color() color.Color {
	if m.Ours {
		return ourColor
	}
	return peerColor
}

func centeredText(size vg.Length) text.Style {
	return text.Style{
		Color: color.Gray{0x20}, Font: font.From(plot.DefaultFont, size),
		XAlign: text.XCenter, YAlign: text.YCenter, Handler: plot.DefaultTextHandler,
	}
}

// TradeOffChart plots size against the speed of compressing, in panels side by side.
// Speed is logarithmic, so that distances show ratios.
func TradeOffChart(caption string, panels ...Panel) ([]byte, error) {
	// Room around the marks, for their names.
	const speedMargin, sizeMargin = 2.2, 0.05
	return render(caption, func(c draw.Canvas) {
		tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 16}
		for i, panel := range panels {
			p := plot.New()
			p.Title.Text = panel.Title
			p.X.Label.Text = "Compress, MB/s (right is faster)"
			if i == 0 {
				p.Y.Label.Text = "Size, as a multiple of ours (down is smaller)"
			}
			for _, mark := range panel.Marks {
				p.X.Min, p.X.Max = min(p.X.Min, mark.Speed/speedMargin), max(p.X.Max, mark.Speed*speedMargin)
				p.Y.Min, p.Y.Max = min(p.Y.Min, mark.Size-sizeMargin), max(p.Y.Max, mark.Size+sizeMargin)
			}
			p.X.Scale, p.X.Tick.Marker, p.Y.Tick.Marker = plot.LogScale{}, logTicks{}, evenTicks{}
			p.Add(newGrid(), labelledPoints(panel.Marks))
			p.Draw(tiles.At(c, i, 0))
		}
	})
}

func newGrid() *plotter.Grid {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = gridColor, gridColor
	return grid
}

// evenTicks are a round step apart.
type evenTicks struct{}

func (evenTicks) Ticks(low, high float64) (marks []plot.Tick) {
	const most = 7
	step := math.Pow(10, math.Ceil(math.Log10((high-low)/most)))
	for _, divisor := range []float64{5, 2} {
		if (high-low)/(step/divisor) < most {
			step /= divisor
			break
		}
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		marks = append(marks, tickAt(i*step))
	}
	return marks
}

// logTicks lie at 1, 2 and 5 times the powers of ten.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) (marks []plot.Tick) {
	for power := math.Pow(10, math.Floor(math.Log10(low))); power <= high; power *= 10 {
		for _, x := range []float64{power, 2 * power, 5 * power} {
			if x >= low && x <= high {
				marks = append(marks, tickAt(x))
			}
		}
	}
	return marks
}

// tickAt rounds the label, since steps such as 0.1 are not exact.
func tickAt(x float64) plot.Tick {
	return plot.Tick{Value: x, Label: strconv.FormatFloat(x, 'g', 6, 64)}
}

// labelledPoints puts each name on the first side of its point that is free.
type labelledPoints []Mark

func (marks labelledPoints) Plot(c draw.Canvas, p *plot.Plot) {
	const radius, gap = 4, 7
	toX, toY := p.Transforms(&c)
	box := func(center, half vg.Point) vg.Rectangle {
		return vg.Rectangle{Min: center.Sub(half), Max: center.Add(half)}
	}
	var points []vg.Point
	var taken []vg.Rectangle
	for _, mark := range marks {
		at := vg.Point{X: toX(mark.Speed), Y: toY(mark.Size)}
		c.DrawGlyph(draw.GlyphStyle{Color: mark.color(), Radius: radius, Shape: draw.CircleGlyph{}}, at)
		points, taken = append(points, at), append(taken, box(at, vg.Point{X: radius, Y: radius}))
	}
	label := centeredText(11)
	for i, mark := range marks {
		half := vg.Point{X: label.Width(mark.Name) / 2, Y: 6}
		dx, dy := half.X+gap, half.Y+gap
		sides := []vg.Point{{X: dx}, {X: -dx}, {Y: dy}, {Y: -dy}, {X: dx, Y: dy}, {X: -dx, Y: -dy}}
		free := slices.IndexFunc(sides, func(side vg.Point) bool {
			b := box(points[i].Add(side), half)
			return c.Contains(b.Min) && c.Contains(b.Max) && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool {
				return b.Min.X < other.Max.X && other.Min.X < b.Max.X && b.Min.Y < other.Max.Y && other.Min.Y < b.Max.Y
			})
		})
		center := points[i].Add(sides[max(free, 0)])
		c.FillText(label, center, mark.Name)
		taken = append(taken, box(center, half))
	}
}

// render draws on white, so that a chart can be read on a dark page too.
func render(caption string, paint func(draw.Canvas)) ([]byte, error) {
	const margin, captionHeight = 12, 22
	svg := vgsvg.New(chartWidth, chartHeight)
	c := draw.New(svg)
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	c.FillText(centeredText(10), vg.Point{X: chartWidth / 2, Y: margin + 4}, Escape(caption))
	paint(draw.Crop(c, margin, -margin, margin+captionHeight, -margin))

	var buf bytes.Buffer
	_, err := svg.WriteTo(&buf)
	// Few readers have Liberation Sans. Arial and Helvetica have the same widths.
	return bytes.ReplaceAll(buf.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}
