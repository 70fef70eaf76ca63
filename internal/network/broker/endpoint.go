package broker

import (
	"cmp"
	"net"
	"net/netip"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// endpoint is a host and a port, which is 0 while unknown.
type endpoint struct {
	host string
	port int
}

func (e endpoint) String() string { return net.JoinHostPort(e.host, strconv.Itoa(e.port)) }

func (e endpoint) wildcard() bool {
	ip, err := netip.ParseAddr(e.host)
	return e.host == "" || err == nil && ip.IsUnspecified()
}

var hostName = regexp.MustCompile(`^[A-Za-z0-9_.-]*$`)

func parseEndpoint(text string) (endpoint, bool) {
	host, portText, err := net.SplitHostPort(text)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	_, ipErr := netip.ParseAddr(host)
	return endpoint{host, int(port)}, err == nil && portErr == nil && (ipErr == nil || hostName.MatchString(host))
}

// webEndpoints reads the WebSocket listener's addresses. listen is nil if there is none.
func webEndpoints(options Options, main endpoint) (listen *endpoint, advertise endpoint, err error) {
	if options.WebSocket == "" {
		if options.AdvertiseWebSocket != "" {
			err = usererr.New("--advertise-websocket names a listener that is not there").WithFix("add --websocket HOST:PORT")
		}
		return nil, advertise, err
	}
	web, advertise, err := endpoints("websocket", options.WebSocket, options.AdvertiseWebSocket)
	if options.AdvertiseWebSocket == "" && options.Advertise != "" {
		advertise.host = main.host
	}
	return &web, advertise, err
}

// endpoints reads where a listener binds, as the named flag gives it, and where invites say that it is.
func endpoints(flag, listenText, advertiseText string) (listen, advertise endpoint, err error) {
	listen, ok := parseEndpoint(listenText)
	if !ok {
		return listen, advertise, usererr.New("cannot listen on %q", listenText).WithFix("give --%s a HOST:PORT such as 0.0.0.0:4222", flag)
	}
	if advertiseText == "" {
		advertise.host = listen.host
		if listen.wildcard() {
			name, _ := os.Hostname()
			advertise.host = cmp.Or(name, "localhost")
		}
		return listen, advertise, nil
	}
	if advertise, ok = parseEndpoint(advertiseText); !ok {
		advertise, ok = parseEndpoint(net.JoinHostPort(strings.Trim(advertiseText, "[]"), "0"))
	}
	if !ok || advertise.wildcard() {
		err = usererr.New("no site could connect to %q", advertiseText).
			WithFix("give --advertise the HOST or HOST:PORT at which the sites reach this machine")
	}
	return listen, advertise, err
}
