package bzfile_test

import (
	"bytes"
	"context"
	"encoding/xml"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/bzip2/bzip2/bzfile"
)

type wikiPage struct {
	Title string `xml:"title"`
	ID    int64  `xml:"id"`
	Text  string `xml:"revision>text"`
}

// decodePages returns the pages of a part, which is not a whole document: only the first
// has the root's start tag, and only the last its end tag. So each gets a start tag of its
// own, and a mark at its end, where the decoder would miss the end tag.
func decodePages(records io.Reader) (pages []wikiPage, err error) {
	const root = "mediawiki"
	tokens := xml.NewDecoder(io.MultiReader(strings.NewReader("<"+root+">"), records, strings.NewReader("<end-of-part/>")))
	for {
		token, err := tokens.Token()
		if err != nil {
			return nil, err
		}
		switch start, _ := token.(xml.StartElement); start.Name.Local {
		case "page":
			var page wikiPage
			if err := tokens.DecodeElement(&page, &start); err != nil {
				return nil, err
			}
			pages = append(pages, page)
		case "end-of-part":
			return pages, nil
		}
	}
}

// The pages of a wiki dump are decoded on all cores, and come back in order.
func ExampleMap_wiki() {
	dump := bytes.NewReader(exampleFile( // or an *os.File
		`<mediawiki xml:lang="en"><siteinfo><sitename>Zoo</sitename></siteinfo>
		<page><title>Ant</title><id>1</id><revision><id>71</id><text>Small &amp; strong</text></revision></page>
		<page><title>B`, `ee</title><id>2</id><revision><id>72</id><text>Busy</text></revision></page>
		</mediawiki>`))

	config := bzfile.MapConfig{Delimiter: []byte("</page>")}
	for part, err := range bzfile.Map(context.Background(), dump, dump.Size(), config, decodePages) {
		if err != nil {
			log.Fatal(err)
		}
		for _, page := range part.Value {
			fmt.Printf("%d %s: %s\n", page.ID, page.Title, page.Text)
		}
	}
	// Output:
	// 1 Ant: Small & strong
	// 2 Bee: Busy
}
