package cell

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"
)

// NoMark is a decimal mark that no number has, so that only whole numbers are scanned.
const NoMark = '0'

// ScanNumber reads a plain finite decimal at text[i:], correctly rounded, and returns its end.
func ScanNumber(text []byte, i int, mark byte) (value float64, end int, ok bool) {
	if i >= len(text) {
		return 0, i, false
	}
	var sign uint64
	if text[i] == '-' {
		sign = 1
	}
	if text[i] == '+' {
		i++
	}
	i += int(sign)
	start := i
	var mantissa uint64
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = 10*mantissa + uint64(text[i]-'0')
	}
	digits, exponent := i-start, 0
	if i < len(text) && text[i] == mark {
		i++
		from := i
		n := 8
		for ; n == 8 && i+8 <= len(text); i += n {
			var group uint64
			group, n = leadingDigits(binary.LittleEndian.Uint64(text[i:]))
			mantissa = mantissa*wholePowers[n&15] + group
		}
		for ; n == 8 && i < len(text) && text[i]-'0' <= 9; i++ {
			mantissa = 10*mantissa + uint64(text[i]-'0')
		}
		digits, exponent = digits+i-from, from-i
	}
	if digits == 0 {
		return 0, i, false
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		var power int
		if power, i, ok = scanExponent(text, i+1); !ok {
			return 0, i, false
		}
		exponent += power
	}
	if digits <= 15 && uint(-exponent) < uint(len(exactPowers)) {
		value = float64(int64(mantissa)) / exactPowers[-exponent] // both are exact, so this rounds once
	} else if value, ok = roundDecimal(text[start:i], mark, mantissa, digits, exponent); !ok {
		return 0, i, false
	}
	return math.Float64frombits(math.Float64bits(value) | sign<<63), i, true
}

// leadingDigits returns the number that the first of eight characters spell, and how many of them are digits.
func leadingDigits(word uint64) (value uint64, count int) {
	word ^= 0x3030303030303030
	count = bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
	word <<= uint(64 - 8*count)
	word = (word*10 + word>>8) & 0x00ff00ff00ff00ff
	word = (word*100 + word>>16) & 0x0000ffff0000ffff
	return (word*10000 + word>>32) & 0xffffffff, count
}

func scanExponent(text []byte, i int) (power, end int, ok bool) {
	sign := 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		sign = ',' - int(text[i]) // the comma lies between plus and minus
		i++
	}
	start := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		power = min(10*power+int(text[i]-'0'), 1e8)
	}
	return sign * power, i, i > start
}

// roundDecimal returns mantissa·10^exponent, going back to its text where 64 bits cannot settle the rounding.
func roundDecimal(text []byte, mark byte, mantissa uint64, digits, exponent int) (float64, bool) {
	for i := 0; digits > 19 && i < len(text) && (text[i] == '0' || text[i] == mark); i++ {
		if text[i] == '0' {
			digits--
		}
	}
	if digits <= 19 && mantissa == 0 {
		return 0, true
	}
	if digits <= 19 && -maxPower <= exponent && exponent <= maxPower {
		power := roundedPowers[exponent+maxPower]
		zeros := bits.LeadingZeros64(mantissa)
		high, _ := bits.Mul64(mantissa<<zeros, power.mantissa)
		// The true product lies in [high, high+2), so only the two values at the halfway point are in doubt.
		spare := 10 + high>>63
		half := uint64(1) << (spare - 1)
		if rest := high & (2*half - 1); rest-(half-1) > 1 {
			rounded := (high>>(spare-1) + 1) >> 1
			scale := power.exponent - zeros + 64 + int(spare)
			return math.Float64frombits(uint64(scale+1074)<<52 + rounded), true
		}
	}
	plain := string(text)
	if mark == ',' {
		plain = strings.Replace(plain, ",", ".", 1)
	}
	value, err := strconv.ParseFloat(plain, 64)
	return value, err == nil
}

const maxPower = 100

var (
	wholePowers = [16]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	exactPowers = [...]float64{
		1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
		1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
	}
	roundedPowers = powersOfTen()
)

// binaryPower is mantissa·2^exponent, rounded down, with the mantissa's top bit set.
type binaryPower struct {
	mantissa uint64
	exponent int
}

func powersOfTen() (powers [2*maxPower + 1]binaryPower) {
	const scale = 512 // 2^scale/10^maxPower still has more than 64 bits
	top := func(n *big.Int) binaryPower {
		drop := n.BitLen() - 64
		return binaryPower{new(big.Int).Rsh(n, uint(drop)).Uint64(), drop - scale}
	}
	up, down, ten := new(big.Int).Lsh(big.NewInt(1), scale), new(big.Int).Lsh(big.NewInt(1), scale), big.NewInt(10)
	for q := range maxPower + 1 {
		powers[maxPower+q], powers[maxPower-q] = top(up), top(down)
		up.Mul(up, ten)
		down.Quo(down, ten)
	}
	return powers
}
