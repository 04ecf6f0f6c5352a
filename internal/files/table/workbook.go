package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

func (t *Table) readWorkbook(data []byte) (err error) {
	// The library indexes by what the file claims.
	defer func() {
		if r := recover(); r != nil {
			err = damaged(fmt.Errorf("%v", r))
		}
	}()
	if err := checkArchive(data); err != nil {
		return err
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxUnzipped, UnzipXMLSizeLimit: MaxUnzipped})
	if err != nil {
		return damaged(err)
	}
	defer book.Close()
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		t.date1904 = *props.Date1904
	}
	t.Sheets = book.GetSheetList()
	if t.Sheet, err = t.chooseSheet(book); err != nil {
		return err
	}
	rows, err := book.Rows(t.Sheet)
	if err != nil {
		return damaged(err)
	}
	defer rows.Close()
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return damaged(err)
		}
		if number > excelize.TotalRows {
			return damaged(excelize.ErrMaxRows)
		}
		if err := t.add(number, cells); err != nil {
			return err
		}
	}
	if err := rows.Error(); err != nil {
		return damaged(err)
	}
	return nil
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged; save it again (%w)", err) }

// checkArchive reads only the archive's directory. archive/zip refuses a part
// that turns out larger than its entry there.
func checkArchive(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(err)
	}
	var size uint64
	for _, f := range archive.File {
		if size += min(f.UncompressedSize64, MaxUnzipped+1); size > MaxUnzipped {
			return fmt.Errorf("the workbook unzips to more than %d MiB; save the sheet as CSV", MaxUnzipped>>20)
		}
	}
	if !slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.HasSuffix(strings.ToLower(f.Name), "workbook.xml") }) {
		return errors.New("this is a zip archive or another kind of workbook; unpack it, or save as xlsx")
	}
	return nil
}

func (t *Table) chooseSheet(book *excelize.File) (string, error) {
	var filled []string
	for _, name := range t.Sheets {
		if strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(t.options.Sheet)) {
			return name, nil
		}
		if t.options.Sheet == "" && (len(t.Sheets) == 1 || hasValues(book, name)) {
			filled = append(filled, name)
		}
	}
	switch {
	case t.options.Sheet != "":
		return "", fmt.Errorf("--sheet %q: there is no such sheet; the workbook has %q", t.options.Sheet, t.Sheets)
	case len(filled) == 0:
		return "", errors.New("the workbook is empty")
	case len(filled) > 1:
		return "", fmt.Errorf("the workbook has the sheets %q; choose one with --sheet", filled)
	}
	return filled[0], nil
}

func hasValues(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if err != nil {
		return false
	}
	defer rows.Close()
	for n := 0; n < excelize.TotalRows && rows.Next(); n++ {
		if cells, _ := rows.Columns(excelize.Options{RawCellValue: true}); len(cells) > 0 {
			return true
		}
	}
	return false
}
