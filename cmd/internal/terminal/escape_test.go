package terminal

import "testing"

func TestEscape(t *testing.T) {
	for _, test := range []struct{ text, want string }{
		{"", ""},
		{`plain "name" with\slash.txt`, `plain "name" with\slash.txt`},
		{"größe 日本語 e\u0301 \ufffd", "größe 日本語 e\u0301 \ufffd"},
		{"a\nb\rc\td\x00", `a\nb\rc\td\x00`},
		{"\x1b[2J\a\x7f", `\x1b[2J\a\x7f`},
		{"\u009b31m", `\u009b31m`},
		{"photo\u202egpj.exe", `photo\u202egpj.exe`},
		{"a\u200bb\u2028", `a\u200bb\u2028`},
		{"caf\xe9 \x9b \xe6\x97", `caf\xe9 \x9b \xe6\x97`},
	} {
		if got := Escape(test.text); got != test.want {
			t.Errorf("Escape(%q) = %q, want %q", test.text, got, test.want)
		}
		if again := Escape(test.want); again != test.want {
			t.Errorf("Escape(%q) = %q, want it unchanged", test.want, again)
		}
	}
}
