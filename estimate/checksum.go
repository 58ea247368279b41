package estimate

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"reflect"
)

// recordData ties the job's checkpoint to the values and the order of data.
// Their statistic is not enough: a median survives most changes.
func recordData[T any](j *job, name string, data []T) {
	if j.opt.Checkpoint.Path != "" {
		j.record("the checksum of "+name, checksum(data))
	}
}

// checksum is the same on every architecture.
func checksum[T any](data []T) (sum uint32) {
	var encoded []byte
	elements := reflect.ValueOf(data)
	for i := range data {
		encoded = appendValue(encoded[:0], elements.Index(i), true)
		sum = crc32.Update(sum, crc32.IEEETable, encoded)
	}
	return sum
}

// appendValue encodes the numbers, booleans and strings of v, and looks as far
// for them as eachNumber does.
func appendValue(dst []byte, v reflect.Value, top bool) []byte {
	word := binary.LittleEndian.AppendUint64
	switch kind := v.Kind(); {
	case v.CanFloat():
		return word(dst, math.Float64bits(v.Float()))
	case v.CanComplex():
		return word(word(dst, math.Float64bits(real(v.Complex()))), math.Float64bits(imag(v.Complex())))
	case v.CanInt():
		return binary.AppendVarint(dst, v.Int())
	case v.CanUint():
		return word(dst, v.Uint())
	case kind == reflect.Bool:
		return binary.AppendVarint(dst, one(v.Bool()))
	case kind == reflect.String:
		return append(binary.AppendVarint(dst, int64(v.Len())), v.String()...)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			dst = appendValue(dst, v.Field(i), false)
		}
	case kind == reflect.Array, kind == reflect.Slice && top:
		dst = binary.AppendVarint(dst, int64(v.Len()))
		for i := range v.Len() {
			dst = appendValue(dst, v.Index(i), false)
		}
	}
	return dst
}
