package stata

import (
	"math"
	"regexp"
	"time"
)

// storage is a variable's type. Those up to longestString are strings of that many bytes.
type storage uint16

const (
	longestString storage = 2045
	longString    storage = 32768
	doubleType    storage = 65526
	floatType     storage = 65527
	longType      storage = 65528
	intType       storage = 65529
	byteType      storage = 65530
)

// width is 0 for a type that is not known.
func (s storage) width() int {
	switch s {
	case longString, doubleType:
		return 8
	case floatType, longType:
		return 4
	case intType:
		return 2
	case byteType:
		return 1
	}
	if s > longestString {
		return 0
	}
	return int(s)
}

type variable struct {
	storage storage
	// offset is its place in a row.
	offset   int
	labelSet string
	// date is the letter of its unit if it is shown as a date, else 0.
	date byte
}

// missingCodes counts ".", and ".a" to ".z". They are the largest values of each type.
const missingCodes = 27

// number returns a numeric variable's value, or else which missing code it is, from 0; that is -1 for a value.
func (f *File) number(v *variable, row []byte) (value float64, missing int) {
	const (
		firstFloat, floatStep   = 0x7f00_0000, 11
		firstDouble, doubleStep = 0x7fe0 << 48, 40
	)
	width := v.storage.width()
	word := f.unsigned(row[v.offset : v.offset+width])
	spare := 64 - 8*width
	signed := int64(word<<spare) >> spare
	switch {
	case v.storage == doubleType && signed >= firstDouble:
		return 0, int(min((signed-firstDouble)>>doubleStep, missingCodes-1))
	case v.storage == doubleType:
		return math.Float64frombits(word), -1
	case v.storage == floatType && signed >= firstFloat:
		return 0, int(min((signed-firstFloat)>>floatStep, missingCodes-1))
	case v.storage == floatType:
		return float64(math.Float32frombits(uint32(word))), -1
	}
	firstMissing := int64(math.MaxInt64)>>spare - (missingCodes - 1)
	return float64(signed), int(max(signed-firstMissing, -1))
}

// labelKey returns the key under which a value or a missing code would have its label.
func labelKey(value float64, missing int) (key int32, ok bool) {
	if missing >= 0 {
		return math.MaxInt32 - (missingCodes - 1) + int32(missing), true
	}
	return int32(value), float64(int32(value)) == value
}

func missingText(missing int) []byte {
	if missing == 0 {
		return []byte{'.'}
	}
	return []byte{'.', byte('a' + missing - 1)}
}

var dateFormat = regexp.MustCompile(`^%-?t?([cCdwmqh])`)

func dateUnit(format []byte) byte {
	if match := dateFormat.FindSubmatch(format); match != nil {
		return match[1][0]
	}
	return 0
}

// dateOf returns the start of the period that lies so many units after the start of 1960.
func dateOf(count float64, unit byte) time.Time {
	const weeksPerYear = 52
	epoch, n := time.Date(1960, 1, 1, 0, 0, 0, 0, time.UTC), int(math.Floor(count))
	switch unit {
	case 'd':
		return epoch.AddDate(0, 0, n)
	case 'w':
		years := int(math.Floor(count / weeksPerYear))
		return epoch.AddDate(years, 0, 7*(n-years*weeksPerYear))
	case 'm':
		return epoch.AddDate(0, n, 0)
	case 'q':
		return epoch.AddDate(0, 3*n, 0)
	case 'h':
		return epoch.AddDate(0, 6*n, 0)
	}
	return time.UnixMilli(epoch.UnixMilli() + int64(count)).UTC()
}
