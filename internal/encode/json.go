// Package encode takes results to JSON and back, and into log/slog.
//
// It follows encoding/json, except that NaN and the infinities, which that
// refuses, are the strings "NaN", "Infinity" and "-Infinity", as in the JSON
// mapping of Protocol Buffers. It ignores the methods of the value that it is
// given and of the structs embedded in it, so that those methods can call it.
//
// A field may be of a user's type, as the state of a discrete search is. Whatever
// encoding/json can write or read is left to it. Only in a struct that it refuses,
// and in the outermost, are tags limited to a name, "-" and omitempty.
package encode

import (
	"encoding"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
)

// JSON returns the encoding of v.
func JSON(v any) ([]byte, error) { return appendBare(nil, reflect.Indirect(reflect.ValueOf(v)), 0) }

// FromJSON sets *p from its encoding. As in encoding/json, keys match in any
// case, unknown keys are skipped, and null leaves a number as it is.
func FromJSON[T any](data []byte, p *T) error { return decodeBare(data, reflect.ValueOf(p).Elem()) }

// special returns the name of a float that JSON has no number for.
func special(x float64) (name string, ok bool) {
	switch {
	case math.IsNaN(x):
		return "NaN", true
	case math.IsInf(x, 1):
		return "Infinity", true
	case math.IsInf(x, -1):
		return "-Infinity", true
	}
	return "", false
}

// encodesItself reports whether encoding/json would use a method of t.
func encodesItself(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[json.Marshaler]()) || t.Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

func decodesItself(t reflect.Type) bool {
	t = reflect.PointerTo(t)
	return t.Implements(reflect.TypeFor[json.Unmarshaler]()) || t.Implements(reflect.TypeFor[encoding.TextUnmarshaler]())
}

func isBytes(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8
}

// hasTextKeys leaves other maps to encoding/json. No result has one.
func hasTextKeys(t reflect.Type) bool {
	return t.Kind() == reflect.Map && t.Key().Kind() == reflect.String
}

// maxDepth ends the descent into a value that points to itself.
const maxDepth = 200

func appendValue(b []byte, v reflect.Value, depth int) ([]byte, error) {
	whole := v
	if v.CanAddr() {
		whole = v.Addr() // for methods on the pointer
	}
	longer, err := appendStandard(b, whole.Interface())
	if err == nil || encodesItself(whole.Type()) || depth == maxDepth {
		return longer, err
	}
	return appendBare(b, v, depth+1)
}

func appendStandard(b []byte, v any) ([]byte, error) {
	data, err := json.Marshal(v)
	return append(b, data...), err
}

// appendBare does not ask whether v has a method of its own.
func appendBare(b []byte, v reflect.Value, depth int) (_ []byte, err error) {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid, (kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Slice || kind == reflect.Map) && v.IsNil():
		return append(b, "null"...), nil
	case kind == reflect.Pointer || kind == reflect.Interface:
		return appendValue(b, v.Elem(), depth)
	case v.CanFloat():
		if name, ok := special(v.Float()); ok {
			return appendStandard(b, name)
		}
	case kind == reflect.Struct:
		return appendObject(b, members(v), depth)
	case hasTextKeys(v.Type()):
		var entries []member
		for key, value := range v.Seq2() {
			entries = append(entries, member{key.String(), value})
		}
		slices.SortFunc(entries, func(a, b member) int { return strings.Compare(a.key, b.key) })
		return appendObject(b, entries, depth)
	case kind == reflect.Array || kind == reflect.Slice && !isBytes(v.Type()):
		b = append(b, '[')
		for i := 0; i < v.Len() && err == nil; i++ {
			if i > 0 {
				b = append(b, ',')
			}
			b, err = appendValue(b, v.Index(i), depth)
		}
		return append(b, ']'), err
	}
	return appendStandard(b, v.Interface())
}

func appendObject(b []byte, entries []member, depth int) (_ []byte, err error) {
	b = append(b, '{')
	for i := 0; i < len(entries) && err == nil; i++ {
		if i > 0 {
			b = append(b, ',')
		}
		b, _ = appendStandard(b, entries[i].key) // a string always has an encoding
		b, err = appendValue(append(b, ':'), entries[i].value, depth)
	}
	return append(b, '}'), err
}

func decodeValue(data []byte, v reflect.Value) error {
	if err := json.Unmarshal(data, v.Addr().Interface()); err == nil || decodesItself(v.Type()) {
		return err
	}
	return decodeBare(data, v)
}

func decodeBare(data []byte, v reflect.Value) error {
	text := strings.TrimSpace(string(data[:min(len(data), 32)]))
	switch kind := v.Kind(); {
	case text == "null":
		if kind == reflect.Pointer || kind == reflect.Interface || kind == reflect.Slice || kind == reflect.Map {
			v.SetZero()
		}
		return nil
	case kind == reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		return decodeValue(data, v.Elem())
	case v.CanFloat():
		for _, x := range [...]float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			if name, _ := special(x); text == `"`+name+`"` {
				v.SetFloat(x)
				return nil
			}
		}
	case kind == reflect.Struct || hasTextKeys(v.Type()):
		return decodeObject(data, v)
	case kind == reflect.Array || kind == reflect.Slice && !isBytes(v.Type()):
		return decodeList(data, v)
	}
	return json.Unmarshal(data, v.Addr().Interface())
}

func decodeList(data []byte, v reflect.Value) error {
	var items []json.RawMessage
	if err := json.Unmarshal(data, &items); err != nil {
		return err
	}
	if v.SetZero(); v.Kind() == reflect.Slice {
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	}
	for i := range min(len(items), v.Len()) {
		if err := decodeValue(items[i], v.Index(i)); err != nil {
			return fmt.Errorf("element %d: %w", i, err)
		}
	}
	return nil
}

func decodeObject(data []byte, v reflect.Value) error {
	var object map[string]json.RawMessage
	if err := json.Unmarshal(data, &object); err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if err := decodeMember(object[key], v, key); err != nil {
			return fmt.Errorf("%s: %w", key, err)
		}
	}
	return nil
}

func decodeMember(data []byte, v reflect.Value, key string) error {
	if v.Kind() == reflect.Struct {
		if field := fieldFor(v, key); field.IsValid() {
			return decodeValue(data, field)
		}
		return nil
	}
	if v.IsNil() {
		v.Set(reflect.MakeMap(v.Type()))
	}
	value := reflect.New(v.Type().Elem()).Elem()
	err := decodeValue(data, value)
	v.SetMapIndex(reflect.ValueOf(key).Convert(v.Type().Key()), value)
	return err
}
