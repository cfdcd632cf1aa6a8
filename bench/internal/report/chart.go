package report

import (
	"bytes"
	"cmp"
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

// A Mark is one program in a chart.
type Mark struct {
	Name  string
	Ours  bool
	Speed float64 // in MB/s
	Size  float64 // in percent: more than bzip2's in a [SizeChart], of the input in a [TradeOffChart]
}

// A Panel is one half of a [SpeedChart] or a [TradeOffChart].
type Panel struct {
	Title string
	Marks []Mark
}

const chartWidth = 640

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

func style(size vg.Length, align text.XAlignment) text.Style {
	return text.Style{
		Color: color.Gray{0x20}, Font: font.From(plot.DefaultFont, size),
		XAlign: align, YAlign: text.YCenter, Handler: plot.DefaultTextHandler,
	}
}

// SpeedChart draws panels of bars side by side, the fastest on top.
func SpeedChart(caption string, panels ...Panel) ([]byte, error) {
	const rowHeight, nameWidth, valueWidth = 22, 112, 34
	rows := 0
	for _, panel := range panels {
		rows = max(rows, len(panel.Marks))
	}
	return render(caption, vg.Length(rows*rowHeight+70), func(c draw.Canvas) {
		width := c.Size().X / vg.Length(len(panels))
		for i, panel := range panels {
			marks := slices.SortedStableFunc(slices.Values(panel.Marks), func(a, b Mark) int { return cmp.Compare(b.Speed, a.Speed) })
			left, y := c.Min.X+vg.Length(i)*width, c.Max.Y-8
			c.FillText(style(13, text.XCenter), vg.Point{X: left + width/2, Y: y}, panel.Title)
			y -= 6
			for _, mark := range marks {
				y -= rowHeight
				start := left + nameWidth
				end := start + (width-nameWidth-valueWidth)*vg.Length(mark.Speed/marks[0].Speed)
				c.FillPolygon(mark.color(), []vg.Point{{X: start, Y: y - 8}, {X: end, Y: y - 8}, {X: end, Y: y + 8}, {X: start, Y: y + 8}})
				c.FillText(style(11, text.XRight), vg.Point{X: start - 6, Y: y}, mark.Name)
				c.FillText(style(11, text.XLeft), vg.Point{X: end + 4, Y: y}, Number(mark.Speed))
			}
		}
	})
}

// SizeChart plots size against speed.
func SizeChart(caption string, marks []Mark) ([]byte, error) {
	p := plot.New()
	p.X.Label.Text = "Compression speed, MB/s (right is faster)"
	p.Y.Label.Text = "Size against bzip2 -9, % (down is smaller)"
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, ticks{}
	p.Y.Scale, p.Y.Tick.Marker = nearZeroScale{}, ticks{signed: true}
	for _, mark := range marks {
		p.X.Min, p.X.Max = min(p.X.Min, mark.Speed/1.3), max(p.X.Max, mark.Speed*1.6)
		margin := 0.1 + math.Abs(mark.Size)/4
		p.Y.Min, p.Y.Max = min(p.Y.Min, mark.Size-margin), max(p.Y.Max, mark.Size+margin)
	}
	p.Add(newGrid(), labelledPoints(marks))
	return render(caption, 400, p.Draw)
}

// TradeOffChart plots size against speed in panels side by side. Speed starts at
// zero, so that distances show ratios.
func TradeOffChart(caption string, panels ...Panel) ([]byte, error) {
	return render(caption, 320, func(c draw.Canvas) {
		tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 16}
		for i, panel := range panels {
			p := plot.New()
			p.X.Label.Text, p.X.Min = panel.Title, 0
			if i == 0 {
				p.Y.Label.Text = "Size, % of the input (down is smaller)"
			}
			for _, mark := range panel.Marks {
				p.X.Max = max(p.X.Max, mark.Speed*1.1)
				p.Y.Min, p.Y.Max = min(p.Y.Min, mark.Size*0.94), max(p.Y.Max, mark.Size*1.05)
			}
			p.X.Tick.Marker, p.Y.Tick.Marker = evenTicks{}, evenTicks{}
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

// evenTicks are at most seven, a round step apart.
type evenTicks struct{}

func (evenTicks) Ticks(low, high float64) (marks []plot.Tick) {
	step := math.Pow(10, math.Ceil(math.Log10((high-low)/7)))
	for _, divisor := range []float64{5, 2} {
		if (high-low)/(step/divisor) < 7 {
			step /= divisor
			break
		}
	}
	for i := math.Ceil(low / step); i*step <= high; i++ {
		marks = append(marks, plot.Tick{Value: i * step, Label: strconv.FormatFloat(i*step, 'g', 6, 64)})
	}
	return marks
}

// nearZeroScale is linear near zero and logarithmic far from it, so that one
// large size does not squeeze the others into a line.
type nearZeroScale struct{}

func (nearZeroScale) Normalize(low, high, x float64) float64 {
	stretch := func(x float64) float64 { return math.Asinh(2 * x) }
	return (stretch(x) - stretch(low)) / (stretch(high) - stretch(low))
}

// ticks lie at 1, 2 and 5 times the powers of ten.
type ticks struct{ signed bool }

func (t ticks) Ticks(low, high float64) (marks []plot.Tick) {
	values := []float64{0}
	for power := 1.0; power < 1e6; power *= 10 {
		for _, x := range []float64{2 * power / 10, 5 * power / 10, power} {
			values = append(values, x, -x)
		}
	}
	for _, x := range values {
		label := strconv.FormatFloat(x, 'f', -1, 64)
		if t.signed && x > 0 {
			label = "+" + label
		}
		if x >= low && x <= high {
			marks = append(marks, plot.Tick{Value: x, Label: label})
		}
	}
	return marks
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
	label := style(11, text.XCenter)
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
func render(caption string, height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	const margin, captionHeight = 12, 22
	svg := vgsvg.New(chartWidth, height)
	c := draw.New(svg)
	c.SetColor(color.White)
	c.Fill(c.Rectangle.Path())
	c.FillText(style(10, text.XCenter), vg.Point{X: chartWidth / 2, Y: margin + 4}, Escape(caption))
	paint(draw.Crop(c, margin, -margin, margin+captionHeight, -margin))

	var buf bytes.Buffer
	_, err := svg.WriteTo(&buf)
	// Few readers have Liberation Sans. Arial and Helvetica have the same widths.
	return bytes.ReplaceAll(buf.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}
