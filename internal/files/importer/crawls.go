package importer

import (
	"slices"
	"strings"

	"github.com/scute-project/scute/internal/files/table"
)

// holdsCrawls reports whether a column tells nests from false crawls, by its values or its header.
func (r *reader) holdsCrawls(column int) bool {
	const most = 12
	header := r.header(column)
	if r.kind != Nests || column == r.column(fBeach) || r.exported || hasWord(header, "comment comments notes remarks") {
		return false
	}
	values := distinct(r.body, column, most)
	if len(values) == most || slices.ContainsFunc(values, isFalseCrawl) {
		return len(values) < most
	}
	numbers := slices.ContainsFunc(values, table.IsNumber)
	switch {
	case len(values) < 2 || numbers && len(values) > 2:
		return false
	case r.has(fCount) && column != r.column(fCount) && !r.eachRowCounts:
		return false
	}
	return hasWord(header, "activity actividad type tipo result resultado outcome event crawl nested laid") || slices.Contains([]string{"nest", "isnest", "nido"}, table.Key(header))
}

func isFalseCrawl(cell string) bool {
	key := table.Key(cell)
	return slices.Contains([]string{"fc", "nne", "crawl", "nonest", "nolay", "uturn", "halfmoon", "salidafalsa", "rastrofalso", "arqueo"}, key) ||
		strings.Contains(key, "falsecrawl") || strings.HasPrefix(key, "nonnesting") || strings.HasPrefix(key, "abort")
}

// doubtCrawls refuses to count every crawl as a nest.
func (r *reader) doubtCrawls() {
	ignored := func(c int) bool {
		return slices.ContainsFunc(r.options.Ignore, func(name string) bool { return r.find("ignore", name) == c })
	}
	for c, column := range r.Reading.GetColumns() {
		if column.GetField() == "" && !slices.Contains(r.filtered, c) && !ignored(c) && r.holdsCrawls(c) {
			r.askf(c, "filter", "the column has %s, and false crawls are not nests; choose the nests with --filter %s=VALUE, or pass --ignore %[2]s to count every row",
				quoted(distinct(r.body, c, 5)), r.argument(c))
		}
	}
}
