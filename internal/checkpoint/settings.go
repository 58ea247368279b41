package checkpoint

import (
	"crypto/sha256"
	"encoding"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/montecarlo/montecarlo"
)

// Settings records, as text by name, whatever decides a job's result.
// Workers, Progress and Checkpoint do not.
type Settings map[string]string

// Add records a value. A struct is recorded field by field, as in
// "Method.Proposal.Sigma": the exported fields, and the unexported ones that
// have a tag such as `setting:"Mean"`. Zero values are left out, so a field
// that is added later does not disturb older files. A value that can marshal
// itself is recorded by its hash, and a function only as being set.
func (s Settings) Add(name string, value any) {
	s.add(name, reflect.ValueOf(&value).Elem(), 0, true)
}

// names holds the stored names of the library's own types.
var names = map[reflect.Type]string{}

// RegisterName fixes the name by which settings record the type T, or a pointer
// to it, so that the type can be renamed or moved. Call it from an init function
// for each of the library's types that can be an option. A user's type is
// recorded by its name in Go.
func RegisterName[T any](name string) { names[indirect(reflect.TypeFor[T]())] = name }

func typeName(t reflect.Type) string {
	if name, ok := names[t]; ok {
		return name
	}
	return t.String()
}

const (
	maxDepth = 12  // a caller's type may point to itself
	maxText  = 200 // longer values are recorded by their hash
)

func (s Settings) add(name string, v reflect.Value, depth int, top bool) {
	if !v.IsValid() || v.IsZero() || depth > maxDepth {
		return
	}
	if data, ok := marshalled(v); ok {
		s[name+".state"] = digest(data)
		return
	}
	switch v.Kind() {
	case reflect.Interface:
		// The choice of type is a setting too, though not that of a plain number.
		if t := indirect(v.Elem().Type()); t.Kind() == reflect.Struct || !top {
			s[name] = typeName(t)
			if t.Kind() != reflect.Struct {
				name += ".value"
			}
		}
		s.add(name, v.Elem(), depth, false)
	case reflect.Pointer:
		if v.Elem().Kind() != reflect.Struct {
			s[name] = "0" // a pointer to zero is not the same as nil
		}
		s.add(name, v.Elem(), depth+1, false)
	case reflect.Struct:
		for i := range v.NumField() {
			field := v.Type().Field(i)
			label := field.Tag.Get("setting")
			if label == "" && field.IsExported() {
				label = field.Name
			}
			if label != "" && label != "-" {
				s.add(name+"."+label, v.Field(i), depth+1, false)
			}
		}
	case reflect.Slice, reflect.Array:
		s.addList(name, v, depth)
	default:
		s[name] = scalar(v)
	}
}

// addList records a list as one setting, however long it is.
func (s Settings) addList(name string, v reflect.Value, depth int) {
	if v.Len() == 0 {
		return
	}
	items := make([]string, v.Len())
	for i := range items {
		item := Settings{}
		item.add("", v.Index(i), depth+1, false)
		items[i] = item.inline()
	}
	text := "[" + strings.Join(items, " ") + "]"
	if len(text) > maxText {
		text = fmt.Sprintf("%d values, %s", len(items), digest([]byte(text)))
	}
	s[name] = text
}

func (s Settings) inline() string {
	if len(s) == 0 {
		return "0"
	}
	text := s[""]
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if name != "" {
			text += "{" + name[1:] + ":" + s[name] + "}"
		}
	}
	return text
}

func indirect(t reflect.Type) reflect.Type {
	if t.Kind() == reflect.Pointer {
		return t.Elem()
	}
	return t
}

func marshalled(v reflect.Value) ([]byte, bool) {
	if v.Kind() == reflect.Interface || !v.CanInterface() {
		return nil, false
	}
	m, ok := v.Interface().(encoding.BinaryMarshaler)
	if !ok {
		return nil, false
	}
	data, err := m.MarshalBinary()
	return data, err == nil
}

func scalar(v reflect.Value) string {
	switch {
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, 64)
	case v.Kind() == reflect.String:
		return strconv.Quote(v.String())
	}
	return "set"
}

func digest(data []byte) string {
	sum := sha256.Sum256(data)
	return fmt.Sprintf("SHA-256 %x", sum[:16])
}

func (s *Settings) code(c *Codec) {
	var pairs [][2]string
	for _, name := range slices.Sorted(maps.Keys(*s)) {
		pairs = append(pairs, [2]string{name, (*s)[name]})
	}
	Slice(c, &pairs, func(p *[2]string) {
		c.Text(&p[0])
		c.Text(&p[1])
	})
	if c.loading {
		*s = Settings{}
		for _, p := range pairs {
			(*s)[p[0]] = p[1]
		}
	}
}

// match names the first setting in which s differs from what was saved.
func (s Settings) match(saved Settings) error {
	names := slices.AppendSeq(slices.Collect(maps.Keys(s)), maps.Keys(saved))
	slices.Sort(names)
	for _, name := range names {
		if s[name] != saved[name] {
			return fmt.Errorf("%w: saved with other settings: %s was %s and is now %s",
				montecarlo.ErrInvalid, name, saved.show(name), s.show(name))
		}
	}
	return nil
}

func (s Settings) show(name string) string {
	if text, ok := s[name]; ok {
		return text
	}
	return "unset"
}
