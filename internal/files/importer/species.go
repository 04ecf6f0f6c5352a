package importer

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/scute-project/scute/internal/files/table"
	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

// What a species cell can stand for, besides the token of a named species.
const (
	otherTaxon   = "other"
	unidentified = "unidentified"
	// unknownAnimal is "unknown", which among other taxa need not be a turtle.
	unknownAnimal = "unknown"
)

// turtleNames gives each species' names without their filler words, and its FAO, ITIS and two-letter codes.
var turtleNames = vocabulary{
	"loggerhead":   "carettacaretta ccaretta caretta caguama cahuama cabezona boba amarilla caouanne ttl 173830 cc",
	"green":        "cheloniamydas cmydas chelonia cheloniaagassizii verde prieta verte tug kez 173833 cm",
	"leatherback":  "dermochelyscoriacea dcoriacea dermochelys dermochelyidae leathery laud baula tinglar tinglado luth dkk 173843 dc",
	"hawksbill":    "eretmochelysimbricata eimbricata eretmochelys carey imbriquee tth 173837 ei",
	"kemps-ridley": "lepidochelyskempii lepidochelyskempi lkempii kempridley kemps kemp lky 551770 lk",
	"olive-ridley": "lepidochelysolivacea lolivacea golfina olivacea olivatre lkv lo",
	"flatback":     "natatordepressus natatordepressa ndepressus natator plana fbt",
	unidentified:   "ttx cheloniidae chelonioidea testudines testudinata lepidochelys ridley hardshell hardshelled",
}

const (
	turtleWords = "turtle turtles seaturtle tortuga tortugas tortue tortues tartaruga tartarugas penyu honu"
	fillerWords = turtleWords + " sea marine marina marinas de pacific atlantic east eastern juvenile juv subadult adult sp spp species nei"
	vagueWords  = unknownWords + " unidentified unid unident unspecified not identified no identificada"
)

// speciesOf returns a species' token, otherTaxon or unknownAnimal. A name that
// may be a misspelt turtle is an error, since skipping it would lose a take.
func speciesOf(cell string) (string, error) {
	words := table.Words(strings.ToLower(cell))
	turtle := hasWord(cell, turtleWords)
	name := without(words, fillerWords)
	rest := without(name, vagueWords)
	switch {
	case len(rest) == 0 && (turtle || table.Key(cell) == unidentified):
		return unidentified, nil
	case len(rest) == 0:
		return unknownAnimal, nil
	}
	key := strings.Join(rest, "")
	if token, err := turtleNames.lookUp(key); err == nil {
		return token, nil
	}
	switch named := turtlesNamedIn(rest); {
	case len(named) == 1 && !slices.Contains(rest, "or") && !slices.Contains(rest, "x") && !strings.ContainsAny(cell, "/?"):
		return named[0], nil
	case key == "black" && turtle:
		return "green", nil
	case key == "lora":
		return "", fmt.Errorf("%s is Kemp's ridley in Mexico, and the olive ridley further south", quote(cell))
	case turtle, len(named) > 0, len(key) <= 2, resemblesTurtle(key, rest), unreadable(cell):
		return "", fmt.Errorf("%s may be a sea turtle, but is not a name or code that Scute knows (another animal is %q)", quote(cell), otherTaxon)
	}
	return otherTaxon, nil
}

// unreadable reports whether a name is in a script that Scute has no turtle names in, or is a spreadsheet's error.
func unreadable(cell string) bool {
	return strings.HasPrefix(cell, "#") || strings.ContainsFunc(cell, func(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(unicode.Latin, r) })
}

func without(words []string, list string) []string {
	drop := strings.Fields(list)
	return slices.DeleteFunc(slices.Clone(words), func(w string) bool { return slices.Contains(drop, w) })
}

// turtlesNamedIn finds Latin names among other words, as in "Caretta caretta (Linnaeus, 1758)".
func turtlesNamedIn(words []string) []string {
	var named []string
	for i := 1; i < min(len(words), 20); i++ {
		pair := words[i-1] + words[i]
		if token, err := turtleNames.lookUp(pair); err == nil && len(pair) > 12 && !slices.Contains(named, token) {
			named = append(named, token)
		}
	}
	return named
}

// resemblesTurtle reports whether a name is a slip or a short form of a turtle's, or has one in it.
func resemblesTurtle(key string, words []string) bool {
	for token, others := range turtleNames {
		for _, name := range append(strings.Fields(others), table.Key(token)) {
			switch {
			case len(name) < 5 || table.IsNumber(name):
			case len(key) < 30 && distance(key, name) <= 1+len(name)/9, strings.HasPrefix(name, key):
				return true
			case len(name) >= 7 && slices.Contains(words, name), len(name) >= 9 && strings.Contains(key, name):
				return true
			}
		}
	}
	return slices.ContainsFunc(words, func(w string) bool { return w == "ridley" || len(w) < 9 && distance(w, "turtle") <= 1 }) ||
		slices.Contains([]string{"grn", "lbk", "hwk", "lgh", "173836", "173840", "173828", "173749"}, key)
}

// distance counts the letters to add, drop, change or swap to make a into b.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			if i == 0 || j == 0 {
				d[i][j] = i + j
				continue
			}
			d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
			if a[i-1] == b[j-1] {
				d[i][j] = d[i-1][j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				d[i][j] = min(d[i][j], 1+d[i-2][j-2])
			}
		}
	}
	return d[len(a)][len(b)]
}

// taxon reads all of a row's species columns. The most exact name wins, and two that disagree are a fault.
func (r *reader) taxon() (word, cell string) {
	rank := map[string]int{"": -3, unknownAnimal: -2, unidentified: -1}
	var failure error
	var failed int
	for _, c := range r.speciesColumns {
		next, err := r.meaningOf(fSpecies, r.row.Cell(c))
		switch {
		case err != nil:
			failure, failed = err, c
		case next == word:
		case word == "" || word == unknownAnimal && next != "" || rank[next] > rank[word] && next != otherTaxon:
			word, cell = next, r.row.Cell(c)
		case rank[next] == 0 && rank[word] == 0, next == otherTaxon, next == unidentified && word == otherTaxon:
			r.fail(fSpecies, c, fmt.Errorf("%s disagrees with %s in the same row; if this column is not a species, pass --ignore %s", quote(r.row.Cell(c)), quote(cell), r.argument(c)))
			return "", ""
		}
	}
	if failure != nil && rank[word] < 0 {
		r.fail(fSpecies, failed, failure)
		return "", ""
	}
	return word, cell
}

// species reads the row's species, and reports false if the row is skipped for it.
func (r *reader) species() (scutev1.Species, bool) {
	word, cell := r.taxon()
	// In a log of hauls, an empty species may mean no turtle, so --species does not fill it.
	if word == "" && !r.blamed(fSpecies) && (r.kind != Takes || !r.has(fSpecies) || r.options.Set[string(fSpecies)] != "") {
		var err error
		if word, err = r.meaningOf(fSpecies, r.fixed[fSpecies]); err != nil {
			r.fail(fSpecies, -1, err)
		}
	}
	if word == unknownAnimal {
		if word = unidentified; r.amongOtherTaxa() {
			r.failf(fSpecies, "%s may or may not be a turtle, since the file has other animals too; pass --recode %s, or =%s",
				quote(cell), shellWord("species:"+cell+"="+unidentified), otherTaxon)
		}
	}
	switch {
	case word == otherTaxon:
		r.skip("not a sea turtle", cell)
	case r.options.Species != "" && word != "" && word != r.fixed[fSpecies]:
		r.skip("another species", cell)
	default:
		return enum[scutev1.Species](word), true
	}
	return 0, false
}

func (r *reader) amongOtherTaxa() bool {
	const memo = "other taxa"
	if _, done := r.asked[memo]; !done {
		r.asked[memo] = slices.ContainsFunc(r.rows, func(row table.Row) bool {
			return slices.ContainsFunc(r.speciesColumns, func(c int) bool {
				word, _ := r.meaningOf(fSpecies, row.Cell(c))
				return word == otherTaxon
			})
		})
	}
	return r.asked[memo]
}

// namesSpecies reports whether a header, such as "Green nests", is a species of turtle.
func namesSpecies(header string) bool {
	word, _ := speciesOf(strings.Join(without(table.Words(header), nestWords+" "+femaleWords+" count takes captures n"), " "))
	return word != "" && word != otherTaxon && word != unknownAnimal
}
