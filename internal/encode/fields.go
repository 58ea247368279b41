package encode

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
)

// A field is one that has a key in JSON.
type field struct {
	key       string
	index     []int
	omitEmpty bool
}

// fields lists those of a struct type, with those of embedded structs in their
// place. Of two with one key, the one that is embedded less deeply counts.
func fields(t reflect.Type) []field {
	all := appendFields(nil, t, nil, nil)
	return slices.DeleteFunc(slices.Clone(all), func(f field) bool {
		return slices.ContainsFunc(all, func(g field) bool { return g.key == f.key && len(g.index) < len(f.index) })
	})
}

func appendFields(all []field, t reflect.Type, prefix []int, outer []reflect.Type) []field {
	if slices.Contains(outer, t) { // it embeds a pointer to itself
		return all
	}
	for i := range t.NumField() {
		f, index := t.Field(i), append(slices.Clip(prefix), i)
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		inner := f.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch {
		case name == "-":
		case f.Anonymous && name == "" && inner.Kind() == reflect.Struct:
			all = appendFields(all, inner, index, append(outer, t))
		case f.IsExported():
			all = append(all, field{cmp.Or(name, f.Name), index, options == "omitempty"})
		}
	}
	return all
}

// A member is an entry of a JSON object.
type member struct {
	key   string
	value reflect.Value
}

// members returns the entries that a struct is written as.
func members(v reflect.Value) (all []member) {
	for _, f := range fields(v.Type()) {
		value, err := v.FieldByIndexErr(f.index) // fails behind a nil pointer
		if err == nil && (!f.omitEmpty || !isEmpty(value)) {
			all = append(all, member{f.key, value})
		}
	}
	return all
}

func isEmpty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Slice, reflect.Map, reflect.Array:
		return v.Len() == 0
	case reflect.Struct:
		return false
	}
	return v.IsZero()
}

// fieldFor returns the field of a struct that key sets, or the zero Value.
func fieldFor(v reflect.Value, key string) reflect.Value {
	all := fields(v.Type())
	i := slices.IndexFunc(all, func(f field) bool { return f.key == key })
	if i < 0 {
		i = slices.IndexFunc(all, func(f field) bool { return strings.EqualFold(f.key, key) })
	}
	if i < 0 {
		return reflect.Value{}
	}
	for _, step := range all[i].index {
		if v.Kind() == reflect.Pointer {
			if v.IsNil() && !v.CanSet() { // to an embedded struct that is not exported
				return reflect.Value{}
			} else if v.IsNil() {
				v.Set(reflect.New(v.Type().Elem()))
			}
			v = v.Elem()
		}
		v = v.Field(step)
	}
	return v
}
