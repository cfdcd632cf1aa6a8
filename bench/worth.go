package main

// This file measures what each assembly kernel is worth to a whole job.

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

func (s *suite) worthSection() (string, error) {
	kernels, err := s.buildWithSwitches()
	if err != nil {
		return "", err
	}
	if s.kernels != allKernels {
		kernels, err = choose(kernels, s.kernels, func(name string) string { return name })
		if err != nil {
			return "", err
		}
	}
	all, err := s.allInputs()
	if err != nil {
		return "", err
	}
	inputs := upTo(blockSize)(s, all)
	worths := make([][]probe.Worth, len(inputs))
	request := probe.Request{Kind: probe.KindWorth, Kernels: kernels, Pairs: s.rounds}
	for i, in := range inputs {
		result, _, err := s.probeOnOneCore(switchedProbe, request, bytes.NewReader(in.Data))
		if err != nil {
			return "", fmt.Errorf("on %s: %w", in.Name, err)
		}
		worths[i] = result.Worths
	}
	table := report.NewTable("Time without", ">Compress", "Most", ">Decompress", "Most")
	for k, kernel := range kernels {
		compress := each(worths, func(w []probe.Worth) float64 { return median(w[k].Compress) })
		decompress := each(worths, func(w []probe.Worth) float64 { return median(w[k].Decompress) })
		table.Add(slices.Concat([]string{"`" + kernel + "`"}, worthCells(compress, inputs), worthCells(decompress, inputs))...)
	}
	return table.String(), nil
}

// worthCells returns the mean of each input's ratio and the highest, as percentages.
func worthCells(ratios []float64, inputs []*input) []string {
	percent := func(ratio float64) string { return fmt.Sprintf("%+.1f%%", 100*(ratio-1)) }
	most := slices.Index(ratios, slices.Max(ratios))
	return []string{percent(geometricMean(ratios)), percent(ratios[most]) + " on " + report.Text(inputs[most].Name)}
}

// buildWithSwitches builds switchedProbe on an overlay of the library, in which every kernel
// first asks package kernelswitch. It returns the kernels' names.
func (s *suite) buildWithSwitches() (kernels []string, err error) {
	const filesWithAssembly = `{{if .SFiles}}{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{end}}`
	listing, err := s.goCommand("list", "-C", s.root, "-f", filesWithAssembly, "./...")
	if err != nil {
		return nil, err
	}
	overlay := struct{ Replace map[string]string }{map[string]string{}}
	for _, path := range strings.FieldsFunc(listing, func(r rune) bool { return r == '\n' }) {
		source, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		switched, found, err := addSwitches(source)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if len(found) == 0 {
			continue
		}
		kernels = append(kernels, found...)
		replacement := filepath.Join(s.work, found[0]+".go")
		overlay.Replace[filepath.Clean(path)] = replacement
		if err := os.WriteFile(replacement, switched, 0o666); err != nil {
			return nil, err
		}
	}
	encoded, err := json.Marshal(overlay)
	if err != nil {
		return nil, err
	}
	file := filepath.Join(s.work, "overlay.json")
	if err := os.WriteFile(file, encoded, 0o666); err != nil {
		return nil, err
	}
	return kernels, s.buildProbe(switchedProbe, "-overlay", file)
}

// addSwitches starts each method of cpuKernels with a call of its twin, if it is switched off.
func addSwitches(source []byte) (switched []byte, kernels []string, err error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "", source, 0)
	if err != nil {
		return nil, nil, err
	}
	copied := 0
	insert := func(at token.Pos, text string) {
		offset := files.Position(at).Offset
		switched = append(append(switched, source[copied:offset]...), text...)
		copied = offset
	}
	insert(file.Name.End(), fmt.Sprintf("; import %q", module+"/bench/kernelswitch"))
	for _, declaration := range file.Decls {
		method, ok := declaration.(*ast.FuncDecl)
		if !ok || method.Recv == nil || types.ExprString(method.Recv.List[0].Type) != "cpuKernels" {
			continue
		}
		var arguments []string
		for _, parameters := range method.Type.Params.List {
			for _, name := range parameters.Names {
				arguments = append(arguments, name.Name)
			}
		}
		call := fmt.Sprintf("goKernels{}.%s(%s)", method.Name, strings.Join(arguments, ", "))
		body := call + "; return"
		if method.Type.Results != nil {
			body = "return " + call
		}
		kernel := file.Name.Name + "." + method.Name.Name
		insert(method.Body.Lbrace+1, fmt.Sprintf("if kernelswitch.Off == %q { %s };", kernel, body))
		kernels = append(kernels, kernel)
	}
	return append(switched, source[copied:]...), kernels, nil
}
