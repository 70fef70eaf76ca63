package parquet

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/format"

	"github.com/ringsolve/ringsolve/internal/data/cell"
)

// cells is the values of a page or a dictionary, as numbers or as the text that a CSV file would have.
type cells struct {
	numbers []float64
	// bits is the precision in which the numbers were stored.
	bits int
	// text is nil for numbers. Its result lasts until the next call.
	text func(place int) []byte
	// room is for numbers that must be converted, and printed for text.
	room    []float64
	printed []byte
}

// decode interprets values by the column's logical type. It uses the memory of old, which may be nil.
func (c *cursor) decode(data encoding.Values, old *cells) *cells {
	v := cmp.Or(old, &cells{})
	v.numbers, v.bits, v.text = nil, 64, nil
	var logical format.LogicalTypeValue
	if annotated := c.column.Type().LogicalType(); annotated != nil {
		logical = annotated.Value
	}
	switch c.column.Type().Kind() {
	case pq.Boolean:
		bits := data.Boolean()
		v.text = func(i int) []byte { return truths[bits[i/8]>>(i%8)&1] }
	case pq.Double:
		v.numbers = data.Double()
	case pq.Float:
		v.bits = 32
		convert(v, data.Float())
	case pq.Int32:
		decodeWhole(v, data.Int32(), logical, false)
	case pq.Int64:
		decodeWhole(v, data.Int64(), logical, c.field.Kind == cell.Text)
	case pq.Int96: // Impala's timestamp: nanoseconds, and a Julian day
		const unixEpoch = 2440588
		stamps := data.Int96()
		v.text = func(i int) []byte {
			return v.date(time.Unix((int64(stamps[i][2])-unixEpoch)*secondsPerDay, int64(stamps[i][1])<<32|int64(stamps[i][0])))
		}
	case pq.ByteArray:
		text, offsets := data.ByteArray()
		v.text = func(i int) []byte { return text[offsets[i]:offsets[i+1]] }
		v.decodeBytes(len(offsets)-1, logical)
	case pq.FixedLenByteArray:
		text, size := data.FixedLenByteArray()
		v.text = func(i int) []byte { return text[i*size : (i+1)*size] }
		v.decodeBytes(len(text)/size, cmp.Or(c.element.LogicalType.Value, logical))
	}
	return v
}

const secondsPerDay = 24 * 60 * 60

var truths = [2][]byte{[]byte("FALSE"), []byte("TRUE")}

func (v *cells) resize(count int) {
	v.room = slices.Grow(v.room[:0], count)[:count]
	v.numbers = v.room
}

func convert[T int32 | int64 | float32](v *cells, stored []T) {
	v.resize(len(stored))
	for i, value := range stored {
		v.numbers[i] = float64(value)
	}
}

func (v *cells) date(t time.Time) []byte {
	v.printed = cell.AppendTime(v.printed[:0], t.UTC())
	return v.printed
}

// decodeWhole interprets integers. As labels they keep all their digits, which a float64 would not.
func decodeWhole[T int32 | int64](v *cells, stored []T, logical format.LogicalTypeValue, asLabels bool) {
	convert(v, stored)
	switch logical := logical.(type) {
	case *format.DecimalType:
		for i, value := range stored {
			v.numbers[i] = scaled(int64(value), logical.Scale)
		}
	case *format.DateType:
		v.text = func(i int) []byte { return v.date(time.Unix(int64(stored[i])*secondsPerDay, 0)) }
	case *format.TimestampType:
		unit := logical.Unit.Value.Duration()
		perSecond := int64(time.Second / unit)
		v.text = func(i int) []byte {
			return v.date(time.Unix(int64(stored[i])/perSecond, int64(stored[i])%perSecond*int64(unit)))
		}
	case *format.TimeType:
		unit := logical.Unit.Value.Duration()
		v.text = func(i int) []byte {
			return time.Unix(0, int64(stored[i])*int64(unit)).UTC().AppendFormat(nil, time.TimeOnly)
		}
	default:
		if whole, ok := logical.(*format.IntType); ok && !whole.IsSigned {
			for i, value := range stored {
				v.numbers[i] = float64(uint64(value) & (1<<whole.BitWidth - 1))
			}
		}
		if asLabels {
			v.text = func(i int) []byte {
				if v.numbers[i] >= 0 {
					v.printed = strconv.AppendUint(v.printed[:0], uint64(stored[i]), 10)
				} else {
					v.printed = strconv.AppendInt(v.printed[:0], int64(stored[i]), 10)
				}
				return v.printed
			}
		}
	}
}

// scaled returns units·10^-scale, correctly rounded.
func scaled(units int64, scale int32) float64 {
	const exactPowers = 22
	if -1<<53 <= units && units <= 1<<53 && 0 <= scale && scale <= exactPowers {
		return float64(units) / math.Pow10(int(scale))
	}
	return parseScaled(strconv.FormatInt(units, 10), scale)
}

func parseScaled(digits string, scale int32) float64 {
	value, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(-int(scale)), 64) // too large gives infinity, which is refused later
	return value
}

// decodeBytes interprets the byte strings that v.text gives, where they are not text.
func (v *cells) decodeBytes(count int, logical format.LogicalTypeValue) {
	stored := v.text
	var number func([]byte) float64
	switch logical := logical.(type) {
	case *format.DecimalType:
		number = func(b []byte) float64 { return decimal(b, logical.Scale) }
	case *format.Float16Type:
		v.bits, number = 32, func(b []byte) float64 { return cell.HalfFloat(binary.LittleEndian.Uint16(b)) }
	case *format.UUIDType:
		v.text = func(i int) []byte {
			return fmt.Appendf(nil, "%x-%x-%x-%x-%x", stored(i)[:4], stored(i)[4:6], stored(i)[6:8], stored(i)[8:10], stored(i)[10:])
		}
	}
	if number != nil {
		v.resize(max(0, count))
		for i := range v.numbers {
			v.numbers[i] = number(stored(i))
		}
		v.text = nil
	}
}

// decimal reads units in two's complement, the highest byte first.
func decimal(b []byte, scale int32) float64 {
	for len(b) > 1 && b[0] == byte(int8(b[1])>>7) { // it only repeats the sign
		b = b[1:]
	}
	if len(b) == 0 {
		return 0
	}
	if len(b) <= 8 {
		units := int64(int8(b[0]))
		for _, next := range b[1:] {
			units = units<<8 | int64(next)
		}
		return scaled(units, scale)
	}
	units := new(big.Int).SetBytes(b)
	if int8(b[0]) < 0 {
		units.Sub(units, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	return parseScaled(units.String(), scale)
}
