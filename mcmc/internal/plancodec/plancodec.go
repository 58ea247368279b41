// Package plancodec stores the arguments of a call: numbers, text, slices, structs
// with exported fields, and interfaces that hold one of a given set of types.
//
// A struct is stored as the names and values of its fields that are not zero, so
// that a field which is added later does not disturb older plans.
package plancodec

import (
	"fmt"
	"math"
	"reflect"

	"github.com/montecarlo/montecarlo"
	"github.com/montecarlo/montecarlo/internal/checkpoint"
)

// Types maps stored names to the types that an interface may hold.
type Types map[string]reflect.Type

func (ts Types) nameOf(t reflect.Type) string {
	for name, known := range ts {
		if known == t {
			return name
		}
	}
	return ""
}

// Check returns an error that names the part of v that cannot be stored.
func (ts Types) Check(name string, v any) error { return ts.check(name, reflect.ValueOf(&v).Elem()) }

func (ts Types) check(name string, v reflect.Value) (err error) {
	switch {
	case v.IsZero():
	case v.Kind() == reflect.Func:
		return fmt.Errorf("%w: %s is a function, which a Plan cannot store", montecarlo.ErrInvalid, name)
	case v.Kind() == reflect.Interface:
		v = reflect.Indirect(v.Elem())
		if ts.nameOf(v.Type()) == "" {
			return fmt.Errorf("%w: %s is a %v, which a Plan cannot store", montecarlo.ErrInvalid, name, v.Type())
		}
		return ts.check(name, v)
	case v.Kind() == reflect.Struct:
		for i := 0; i < v.NumField() && err == nil; i++ {
			err = ts.check(name+"."+v.Type().Field(i).Name, v.Field(i))
		}
	case v.Kind() == reflect.Slice:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = ts.check(name, v.Index(i))
		}
	}
	return err
}

// Code stores or loads the value that p points to.
func (ts Types) Code(c *checkpoint.Codec, p any) { coder{c, ts, 0}.value(reflect.ValueOf(p).Elem()) }

type coder struct {
	*checkpoint.Codec
	types Types
	depth int
}

func (c coder) value(v reflect.Value) {
	if c.depth++; !c.Check(c.depth < 100, "a method is nested too deeply") {
		return
	}
	loaded := func(x any) {
		if c.Loading() {
			v.Set(reflect.ValueOf(x).Convert(v.Type()))
		}
	}
	switch v.Kind() {
	case reflect.Bool:
		x := v.Bool()
		c.Bool(&x)
		loaded(x)
	case reflect.Int:
		x := int(v.Int())
		c.Int(&x, math.MinInt, math.MaxInt)
		loaded(x)
	case reflect.Float64:
		x := v.Float()
		c.Float(&x)
		loaded(x)
	case reflect.String:
		x := v.String()
		c.Text(&x)
		loaded(x)
	case reflect.Slice:
		c.list(v)
	case reflect.Struct:
		c.fields(v)
	case reflect.Interface:
		c.choice(v)
	default:
		c.Check(false, "a field cannot be stored")
	}
}

func (c coder) list(v reflect.Value) {
	places, i := make([]struct{}, v.Len()), 0
	checkpoint.Slice(c.Codec, &places, func(*struct{}) {
		if c.Loading() {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		}
		c.value(v.Index(i))
		i++
	})
}

func (c coder) fields(v reflect.Value) {
	var names []string
	for i := range v.NumField() {
		if !v.Field(i).IsZero() {
			names = append(names, v.Type().Field(i).Name)
		}
	}
	checkpoint.Slice(c.Codec, &names, func(name *string) {
		c.Text(name)
		if field := v.FieldByName(*name); c.Check(field.IsValid(), "a field is unknown to this release") {
			c.value(field)
		}
	})
}

func (c coder) choice(v reflect.Value) {
	if !c.Loading() {
		name := ""
		if !v.IsNil() {
			v = reflect.Indirect(v.Elem())
			name = c.types.nameOf(v.Type())
		}
		if c.Text(&name); name != "" {
			c.value(v)
		}
		return
	}
	var name string
	if c.Text(&name); name == "" {
		return
	}
	if t := c.types[name]; c.Check(t != nil && t.Implements(v.Type()), "a type is unknown to this release") {
		held := reflect.New(t).Elem()
		c.value(held)
		v.Set(held)
	}
}
