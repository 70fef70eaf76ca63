package cell

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func checkAgainstStrconv(t *testing.T, text string) {
	t.Helper()
	want, err := strconv.ParseFloat(text, 64)
	valid := err == nil && strings.Trim(text, "0123456789+-.eE") == "" && !strings.ContainsAny(text, "xX_")
	for _, after := range []string{"", ";12345678"} {
		got, end, ok := ScanNumber([]byte(text+after), 0, '.')
		if ok = ok && end == len(text); ok != valid || ok && math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%q: got %v (%v), want %v (%v)", text, got, ok, want, err)
		}
	}
}

func TestNumbersAreCorrectlyRounded(t *testing.T) {
	for _, text := range []string{
		"0", "-0.0", "1.", ".5", ".", "-", "+-1", "1e", "1e+", "9007199254740993", "9007199254740992.5", "18446744073709551616",
		"0.00000000000000000000000000001", "1e23", "4.9e-324", "1.7976931348623157e308", "1e309", "1e-999999999999", "0e999",
	} {
		checkAgainstStrconv(t, text)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 20000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(30)-15)
		if random.IntN(4) == 0 {
			x *= math.Pow10(random.IntN(240) - 120)
		}
		checkAgainstStrconv(t, strconv.FormatFloat(x, 'g', -1, 64))
		checkAgainstStrconv(t, strconv.FormatFloat(x, "ef"[random.IntN(2)], random.IntN(22), 64))
		halfway := new(big.Float).SetPrec(64).Add(big.NewFloat(x/2), big.NewFloat(math.Nextafter(x, 0)/2))
		checkAgainstStrconv(t, halfway.Text('e', 16+random.IntN(4)))
	}
}

func FuzzNumber(f *testing.F) {
	f.Add("-1.2345678901234567e-12")
	f.Add("0.000123")
	f.Fuzz(checkAgainstStrconv)
}
