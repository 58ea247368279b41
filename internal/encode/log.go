package encode

import (
	"fmt"
	"log/slog"
	"reflect"
	"strconv"
)

// mostLogged is the longest list that is logged in full. It keeps a record to a
// few kilobytes.
const mostLogged = 16

// LogValue returns a struct as a group with the keys of its JSON. Empty lists
// are left out, and long ones are replaced by their length.
func LogValue(v any) slog.Value { return logBare(reflect.Indirect(reflect.ValueOf(v))) }

func logValue(v reflect.Value) slog.Value {
	if v.CanAddr() && v.Kind() == reflect.Struct {
		v = v.Addr()
	}
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return slog.GroupValue()
	}
	if valuer, ok := v.Interface().(slog.LogValuer); ok {
		return slog.AnyValue(valuer)
	}
	if encodesItself(v.Type()) {
		return slog.AnyValue(v.Interface())
	}
	return logBare(v)
}

func logBare(v reflect.Value) slog.Value {
	switch v.Kind() {
	case reflect.Invalid:
		return slog.GroupValue()
	case reflect.Pointer, reflect.Interface:
		return logBare(v.Elem())
	case reflect.Float32, reflect.Float64:
		if name, ok := special(v.Float()); ok {
			return slog.StringValue(name)
		}
	case reflect.String:
		return slog.StringValue(v.String())
	case reflect.Struct:
		var attrs []slog.Attr
		for _, m := range members(v) {
			attrs = append(attrs, slog.Attr{Key: m.key, Value: logValue(m.value)})
		}
		return slog.GroupValue(attrs...)
	case reflect.Slice, reflect.Array, reflect.Map:
		return logList(v)
	}
	return slog.AnyValue(v.Interface())
}

// logList gives numbers and texts as one value. Anything larger is a group with
// an entry for each element, since slog has no lists.
func logList(v reflect.Value) slog.Value {
	switch kind := v.Type().Elem().Kind(); {
	case v.Len() == 0:
		return slog.GroupValue() // which handlers leave out
	case v.Len() > mostLogged:
		return slog.StringValue(fmt.Sprintf("%d entries", v.Len()))
	case v.Kind() == reflect.Map || kind <= reflect.Float64 || kind == reflect.String:
		return slog.AnyValue(flatList{v.Interface()})
	}
	attrs := make([]slog.Attr, v.Len())
	for i := range attrs {
		attrs[i] = slog.Attr{Key: strconv.Itoa(i), Value: logValue(v.Index(i))}
	}
	return slog.GroupValue(attrs...)
}

// A flatList is an array to slog's JSON handler, and a text to the others.
type flatList struct{ list any }

func (l flatList) MarshalJSON() ([]byte, error) { return JSON(l.list) }
func (l flatList) String() string               { return fmt.Sprint(l.list) }
