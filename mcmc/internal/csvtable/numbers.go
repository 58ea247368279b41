package csvtable

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// numbers parses cells, and sees to it that a file keeps to one decimal mark.
type numbers struct {
	point, comma cell // the first cell with each mark
	decimalComma bool // a comma was seen that cannot separate thousands
}

type cell struct {
	text string
	line int
}

var (
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
	plainer   = strings.NewReplacer(",", ".", "−", "-")
)

func (n *numbers) parse(text string, line int) (value float64, ok bool) {
	if n.point.line == 0 && strings.Contains(text, ".") {
		n.point = cell{text, line}
	}
	value, err := strconv.ParseFloat(text, 64)
	if err == nil {
		return value, !strings.Contains(text, "_")
	}
	switch text = strings.TrimSpace(text); text {
	case "NA", "-nan": // R writes NaN as NA, and C++ may give it a sign
		return math.NaN(), true
	}
	if strings.Contains(text, ",") {
		if n.comma.line == 0 {
			n.comma = cell{text, line}
		}
		n.decimalComma = n.decimalComma || !thousands.MatchString(text)
	}
	value, err = strconv.ParseFloat(plainer.Replace(text), 64)
	return value, err == nil && !strings.Contains(text, "_")
}

// checkMixed returns an error if both marks have been seen.
func (n *numbers) checkMixed() error {
	if n.point.line == 0 || n.comma.line == 0 {
		return nil
	}
	return Errorf(n.comma.line, "%.40q has a comma, and %.40q on line %d has a point; save the file with one decimal mark and no thousands separator",
		n.comma.text, n.point.text, n.point.line)
}

// checkAmbiguous returns an error if every comma in a whole file could separate thousands.
func (n *numbers) checkAmbiguous() error {
	if n.comma.line == 0 || n.decimalComma {
		return nil
	}
	return Errorf(n.comma.line, "the comma in %q may mark decimals or thousands; save the file with decimal points and no thousands separator", n.comma.text)
}
