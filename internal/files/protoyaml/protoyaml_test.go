package protoyaml

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	scutev1 "github.com/scute-project/scute/pkg/api/scute/v1"
)

func TestShortForms(t *testing.T) {
	var f scutev1.Fishery
	require.NoError(t, Unmarshal("f.yaml", []byte("\ufeff---\r\nid: 007\r\nstocks: [a, {stock: b, share: 0}]\r\nfirstYear: 02001\r\nname:\r\n"+
		"expansion: {method: Ratio, pool-unobserved: yes}\r\nsource: >\r\n  two\r\n  lines\r\n---\r\n"), &f))
	assert.Equal(t, "007", f.GetId())
	assert.Equal(t, int32(2001), f.GetFirstYear())
	assert.Equal(t, "a", f.GetStocks()[0].GetStock())
	assert.Nil(t, f.GetStocks()[0].Share)
	assert.NotNil(t, f.GetStocks()[1].Share, "a stated 0 is not a missing value")
	assert.Equal(t, scutev1.ExpansionMethod_EXPANSION_METHOD_RATIO, f.GetExpansion().GetMethod())
	assert.True(t, f.GetExpansion().GetPoolUnobserved())
	assert.Equal(t, "two lines", f.GetSource())
}

func TestFaultsNameLineKeyAndValue(t *testing.T) {
	for text, want := range map[string]string{
		"id: a\nnesting:\n  nests_per_femal: 4.2": `s.yaml line 3, nesting.nests_per_femal: unknown key "nests_per_femal", with the value "4.2"; did you mean "nests_per_female"?`,
		"id: a\nid: b":                         `line 2, id: the key "id" is given twice`,
		"species: dodo":                        `line 1, species: "dodo" is not one of: loggerhead,`,
		"rules:\n  rvll:\n    cv: 0,25":        `line 3, rules.rvll.cv: "0,25" is not a number`,
		"notes:\n  - a\n  - note: b":           `line 3, notes[1]: {…} is not a single value`,
		"life_history: {name: slow, ages: {}}": `life_history.ages: given together with name`,
		"rules: 3":                             `rules: "3" is not a set of keys`,
		"id: a\n---\nid: b":                    "second document",
		"name: caf\xe9 x":                      "not in UTF-8",
		"id: [":                                "s.yaml: line 1",
		"# nothing":                            "s.yaml is empty",
	} {
		assert.ErrorContains(t, Unmarshal("s.yaml", []byte(text), &scutev1.Stock{}), want)
	}
}

func TestPlaceFallsBackToTheEnclosingKey(t *testing.T) {
	f, err := Parse("s.yaml", []byte("id: a\nrules:\n  rvll: {fu: 1}"))
	require.NoError(t, err)
	f.Decode("", f.Root, &scutev1.Stock{})
	assert.Equal(t, "s.yaml line 3, rules.rvll.cv", f.Place("rules.rvll.cv"))
	assert.Equal(t, "s.yaml, species", f.Place("species"))
}
