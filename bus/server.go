package bus

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// patienceSeconds lets a thousand nodes on a busy machine take their time to log in.
const patienceSeconds = 60

// startServer runs an embedded server, and returns how this machine reaches it.
func startServer(l Listen, options *server.Options) (*server.Server, Access, error) {
	host, port, err := l.HostPort()
	if err != nil {
		return nil, Access{}, err
	}
	if options.TLSConfig, err = l.security(host); err != nil {
		return nil, Access{}, err
	}
	options.Host, options.Port = host, port
	if port == 0 {
		options.Port = server.RANDOM_PORT
	}
	options.NoSigs = true
	options.AuthTimeout, options.TLSTimeout = patienceSeconds, patienceSeconds
	// Otherwise a client that reads slowly would make the server stall the plant.
	options.NoFastProducerStall = true

	s, err := server.NewServer(options)
	if err != nil {
		return nil, Access{}, fmt.Errorf("the embedded NATS server: %w", err)
	}
	fatal := make(fatalLog, 1)
	s.SetLogger(fatal, false, false)
	s.Start()
	select {
	case err = <-fatal:
	default:
		if !s.ReadyForConnections(patienceSeconds * time.Second) {
			err = errors.New("it did not start")
		}
	}
	if err != nil {
		s.Shutdown()
		return nil, Access{}, fmt.Errorf("the embedded NATS server: %w", err)
	}

	bound := strconv.Itoa(int(netip.MustParseAddrPort(s.Addr().String()).Port()))
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	access := Access{URL: "nats://" + net.JoinHostPort(host, bound)}
	if options.TLSConfig != nil {
		access = Access{URL: "tls://" + net.JoinHostPort(host, bound), Pin: fingerprint(options.TLSConfig.Certificates[0].Certificate[0])}
	}
	return s, access, nil
}

// fatalLog keeps the reason why a server gave up, which it tells only its logger.
type fatalLog chan error

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l <- fmt.Errorf(format, args...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
