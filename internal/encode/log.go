package encode

import (
	"fmt"
	"log/slog"
	"reflect"
	"slices"
	"strconv"
)

// mostLogged is the longest list that is logged in full. It keeps a record to a
// few kilobytes.
const mostLogged = 16

// LogValue returns a struct as a group with the keys of its JSON. Empty lists
// are left out, and long ones are replaced by their length.
func LogValue(v any) slog.Value { return new(logger).logBare(reflect.Indirect(reflect.ValueOf(v))) }

// A logger makes one record. It follows each pointer once, because a user's state
// may be a graph with cycles.
type logger struct{ followed []pointer }

type pointer struct {
	to   reflect.Type
	addr uintptr
}

// follow reports whether v is a pointer that is new, and one of the first few.
func (l *logger) follow(v reflect.Value) bool {
	p := pointer{v.Type(), v.Pointer()}
	if len(l.followed) == mostLogged || slices.Contains(l.followed, p) {
		return false
	}
	l.followed = append(l.followed, p)
	return true
}

func (l *logger) logValue(v reflect.Value) slog.Value {
	whole := v
	if v.CanAddr() && v.Kind() == reflect.Struct {
		whole = v.Addr() // for methods on the pointer
	}
	if v.Kind() == reflect.Pointer && v.IsNil() {
		return slog.GroupValue()
	}
	if _, ok := whole.Interface().(slog.LogValuer); ok || encodesItself(whole.Type()) {
		return slog.AnyValue(whole.Interface())
	}
	return l.logBare(v)
}

func (l *logger) logBare(v reflect.Value) slog.Value {
	switch v.Kind() {
	case reflect.Invalid, reflect.Func, reflect.Chan:
		return slog.GroupValue()
	case reflect.Pointer, reflect.Interface:
		if v.Kind() == reflect.Pointer && !v.IsNil() && !l.follow(v) {
			return slog.StringValue("...")
		}
		return l.logBare(v.Elem())
	case reflect.Float32, reflect.Float64:
		if name, ok := special(v.Float()); ok {
			return slog.StringValue(name)
		}
	case reflect.String:
		return slog.StringValue(v.String())
	case reflect.Struct:
		var attrs []slog.Attr
		for _, m := range members(v) {
			attrs = append(attrs, slog.Attr{Key: m.key, Value: l.logValue(m.value)})
		}
		return slog.GroupValue(attrs...)
	case reflect.Slice, reflect.Array, reflect.Map:
		return l.logList(v)
	}
	return slog.AnyValue(v.Interface())
}

// logList gives numbers and texts as one value. Anything larger is a group with
// an entry for each element, since slog has no lists.
func (l *logger) logList(v reflect.Value) slog.Value {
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
		attrs[i] = slog.Attr{Key: strconv.Itoa(i), Value: l.logValue(v.Index(i))}
	}
	return slog.GroupValue(attrs...)
}

// A flatList is an array to slog's JSON handler, and a text to the others.
type flatList struct{ list any }

func (l flatList) MarshalJSON() ([]byte, error) { return JSON(l.list) }
func (l flatList) String() string               { return fmt.Sprint(l.list) }
