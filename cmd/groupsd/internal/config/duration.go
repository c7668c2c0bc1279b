package config

import (
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/groupsd/groupsd/schema"
)

// checkDurations finds a length of time that was written with no unit, which the
// decoder takes for nanoseconds. v is the setting with the given dotted key.
func checkDurations(key string, v reflect.Value) (err error) {
	visit := func(name string, child reflect.Value) {
		if err == nil {
			err = checkDurations(strings.Trim(key+"."+name, "."), child)
		}
	}
	switch v.Kind() {
	case reflect.Pointer:
		visit("", v.Elem())
	case reflect.Struct:
		for field, child := range v.Fields() {
			if field.IsExported() {
				visit(keyOf(field), child)
			}
		}
	case reflect.Map, reflect.Slice:
		for name, child := range v.Seq2() {
			visit(fmt.Sprint(name), child)
		}
	case reflect.Int64:
		if n := v.Int(); v.Type() == reflect.TypeFor[schema.Duration]() && 0 < n && time.Duration(n) < time.Millisecond {
			return fmt.Errorf(`%s needs a unit, as in "%ds"`, key, n)
		}
	}
	return err
}
