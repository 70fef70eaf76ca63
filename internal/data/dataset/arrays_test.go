package dataset

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/npy"
)

const banner = "%%MatrixMarket matrix "

func npyFile(element, shape, order string, data string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", element, order, shape)
	return npy.Magic + "\x01\x00" + string([]byte{byte(len(header)), 0}) + header + data
}

func matrixForms() map[string]string {
	const wide, symmetric, skew = "[[1 2.5 0] [4 0 -6]]", "[[1 2] [2 3]]", "[[0 -2] [2 0]]"
	var written bytes.Buffer
	must(0, npyio.Write(&written, mat.NewDense(2, 3, []float64{1, 2.5, 0, 4, 0, -6})))
	coordinates := banner + "coordinate real general\n% note\n\n2 3 5\n2 3 -6\n1 2 2\n1 1 1\n2 1 4\n1 2 0.5\n"
	return map[string]string{
		"1,2.5,0\n4,0,-6\n":                                                wide,
		"1;2,5;0;\r\n\r\n4;0;-6;":                                          wide,
		"# savetxt\n 1 2.5e0 0\n 4  0 -6\n":                                wide,
		"Title\na,b,c\n1,2.5,0\n4,0,-6\n":                                  wide,
		",0,1,2\n0,1,2.5,0\n1,4,0,-6\n":                                    wide,
		",a,b,c\nu,1,2.5,0\nv,4,0,-6\n":                                    wide,
		"a b c\nu 1 2.5 0\nv 4 0 -6\n":                                     wide,
		"0,1,2\n3,4,5\n":                                                   "[[0 1 2] [3 4 5]]",
		"b\n1\n2\n":                                                        "[[1] [2]]",
		written.String():                                                   wide,
		zipped(written.String()):                                           wide,
		coordinates:                                                        wide,
		zipped(strings.ToUpper(coordinates)):                               wide,
		encoded(utf16LE, textenc.ByteOrderMark+coordinates):                wide,
		banner + "array real general\n2 3\n1\n4\n2.5\n0\n0\n-6\n":          wide,
		banner + "array integer symmetric\n2 2\n1\n2\n3\n":                 symmetric,
		banner + "array real skew-symmetric\n2 2\n2\n":                     skew,
		banner + "coordinate real symmetric\n2 2 3\n1 1 1\n1 2 2\n2 2 3":   symmetric,
		banner + "coordinate real skew-symmetric\n2 2 1\n2 1 2\n":          skew,
		banner + "coordinate pattern symmetric\n2 2 1\n2 1\n":              "[[0 1] [1 0]]",
		npyFile(">i2", "2, 2", "True", "\x00\x01\xff\xfe\x01\x00\x00\x04"): "[[1 256] [-2 4]]",
		npyFile("<f4", "2,", "False", "\x00\x00\xc0\x3f\x00\x00\x80\xbf"):  "[[1.5] [-1]]",
		npyFile("<f2", "1, 3", "False", "\x00\x3e\x00\xc0\x01\x00"):        "[[1.5 -2 5.960464477539063e-08]]",
		npyFile("|u1", "", "False", "\xff"):                                "[[255]]",
	}
}

func TestMatrixForms(t *testing.T) {
	for content, want := range matrixForms() {
		if a, err := ReadMatrix(save(t, content)); err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := entriesOf(a); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestMatrixFaults(t *testing.T) {
	const general = banner + "coordinate real general\n"
	for content, want := range map[string]string{
		"1,2\n3\n4,5\n":             ":2: the row has 1 cell",
		"1\n2,3,4\n5,6,7\n":         ":1: the row has 1 cell",
		"1,x\n3,4\n5,6\n":           ":1: column 2 has a value that is not a number",
		"x,1\n3,4\n5,6\n":           ":1: column 1 has a value that is not a number",
		"1x\n3\n5\n":                ":1: column 1 has a value that is not a number",
		"about 1.5\n3\n5\n":         ":1: column 1 has a value that is not a number",
		"1\n(3)\n5\n":               "in brackets",
		"NaN\n3\n5\n":               ":1: column 1 has a missing value",
		"1,2,\n3,4,\n5,6,\n1,2,3\n": "missing value",
		"1,inf\n":                   "infinite",
		banner + "coordinate real general\n0 0 0\n":                 "no numbers",
		general + "2 2 2\n1 1 1\n":                                  "ends after 1",
		general + "2 2 1\n1 1 1\n2 2 2\n":                           ":4: there are more entries",
		general + "2 2 1\n0 1 1\n":                                  ":3: the entry lies outside",
		general + "2 2 1\n1 1 nan\n":                                "not a number",
		general + "2 2 1\n1 1\n":                                    "2 numbers in place of 3",
		general + "9999999999 2 0\n":                                "beyond the limit",
		general + "2 2 9000000000000000\n":                          "memory",
		banner + "array real general\n60000000 60000000\n":          "memory",
		banner + "coordinate complex general\n":                     "complex",
		banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n": "keep one triangle",
		npyFile("<f8", "60000000, 60000000", "False", ""):           "memory",
		npyFile("<f8", "5000, 5000", "False", "12345678"):           "cut short",
		npyFile("<f8", "2, 2, 2", "False", ""):                      "more than two dimensions",
		npyFile("|O", "2,", "False", ""):                            "plain real numbers",
		npyFile("<f2", "1,", "False", "\x01\x7e"):                   "row 1, column 1 has a missing value or NaN",
		npy.Magic + "\x02\x00\xff\xff\xff\xff":                      "cut short",
	} {
		_, err := ReadMatrix(save(t, content))
		wantFault(t, err, want)
	}
	_, err := ReadMatrix(t.TempDir())
	wantFault(t, err, "cannot be read")
}

func TestVectors(t *testing.T) {
	for _, content := range []string{"1\n-inf\n3\n", "1, -.inf, 3", "lower\n1\n-Inf\n3", banner + "coordinate real general\n1 3 3\n1 1 1\n1 2 -inf\n1 3 3"} {
		if got, err := ReadVector(save(t, content)); !slices.Equal(got, []float64{1, math.Inf(-1), 3}) {
			t.Errorf("%q: %v, %v", content, got, err)
		}
	}
	_, err := ReadVector(save(t, "1,2\n3,4\n"))
	wantFault(t, err, "one row or one column")
}

func TestImages(t *testing.T) {
	path := save(t, "")
	for _, shape := range [][]int{{2, 3}, {1, 2, 3}} {
		check(t, WriteImage(path, []float64{0, 0.2, 1, -3, 7, math.NaN()}, shape))
		values, gotShape, err := ReadImage(path)
		if want := []float64{0, 0.2, 1, 0, 1, 0}; err != nil || !slices.Equal(gotShape, shape) || !slices.Equal(values, want) || !slices.Equal(must(ReadVector(path)), want) {
			t.Errorf("got %v, %v, %v", values, gotShape, err)
		}
	}
	if WriteImage(path, []float64{1}, []int{2, 2}) == nil {
		t.Error("too few values were written")
	}

	huge := must(os.ReadFile(path))
	copy(huge[16:], "\x00\x01\x00\x00\x00\x01\x00\x00")
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	_, _, err := ReadImage(save(t, string(huge)))
	wantFault(t, err, "pixels is beyond the limit")

	grey := image.NewNRGBA(image.Rect(0, 0, 1, 1))
	grey.Set(0, 0, color.NRGBA{51, 51, 51, 7})
	var file bytes.Buffer
	check(t, png.Encode(&file, grey))
	if got := must(ReadVector(save(t, file.String()))); !slices.Equal(got, []float64{0.2}) {
		t.Errorf("a grey pixel in a colour file gave %v", got)
	}
}

func TestNumberedHeaderIsNoRow(t *testing.T) {
	rows := strings.Repeat("0.5,1.0,2.5\n", 4)
	_, err := ReadMatrix(save(t, "0,1,2\n"+rows))
	wantFault(t, err, "header=False")
	for _, content := range []string{"0.0,1.0,2.0\n" + rows, "0,1,2\n" + replaced(rows, "1.0", "1")} {
		if count, _ := must(ReadMatrix(save(t, content))).Dims(); count != 5 {
			t.Errorf("%q has %d rows", content, count)
		}
	}
}
