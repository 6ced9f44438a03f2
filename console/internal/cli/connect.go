package cli

import (
	"github.com/spf13/cobra"

	"meshmend/bus"
	"meshmend/emulator"
)

// addAccessFlags gives cmd the flags that say how to reach a NATS server.
func addAccessFlags(cmd *cobra.Command, a *bus.Access, urlUsage string) {
	set := cmd.Flags()
	set.StringVar(&a.URL, string(flagNATS), "", urlUsage)
	set.StringVar(&a.Credentials, "creds", "", "`FILE` of NATS credentials, an NKey seed, USER:PASSWORD or a token")
	set.StringVar(&a.CA, "tls-ca", "", "`FILE` of the authorities that vouch for the NATS server")
	set.StringVar(&a.Cert, "tls-cert", "", "`FILE` of the certificate to present")
	set.StringVar(&a.Key, "tls-key", "", "`FILE` of that certificate's key")
}

// targetFlags choose the running plant that a client talks to.
type targetFlags struct {
	target bus.Target
}

func (t *targetFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&t.target.Plant, string(flagPlant), "", "`NAME` of the plant, where there are several")
	addAccessFlags(cmd, &t.target.Access, "look for the plant on the NATS server at `URL`, not on this machine")
}

// dial connects to the plant. The caller closes the client.
func (t *targetFlags) dial(cmd *cobra.Command, readOnly bool) (*bus.Client, error) {
	t.target.ReadOnly = readOnly
	return bus.Dial(cmd.Context(), t.target)
}

// busFlags say which bus a plant runs on, and who may reach it.
type busFlags struct {
	nats    bus.Access
	listen  bus.Listen
	workers int
	metrics string
}

func (b *busFlags) add(cmd *cobra.Command) {
	addAccessFlags(cmd, &b.nats, "use the NATS server or cluster at `URL` instead of an embedded one")
	set := cmd.Flags()
	set.StringVar(&b.listen.Address, "listen", "", "`HOST:PORT` of the embedded server (default: a free port on loopback)")
	set.BoolVar(&b.listen.AllowRemote, "allow-remote", false, "let --listen and --metrics go beyond loopback")
	set.BoolVar(&b.listen.NoTLS, "no-tls", false, "listen beyond loopback without TLS")
	set.IntVar(&b.workers, "workers", 0, "wait for `N` workers, which then host the node processes")
	set.StringVar(&b.metrics, "metrics", "", "serve Prometheus metrics on `HOST:PORT`")
}

func (b *busFlags) apply(o *emulator.Options) {
	o.NATS, o.Listen, o.Workers, o.Metrics = b.nats, b.listen, b.workers, b.metrics
	// The certificate is that of this end, which without --nats is the server.
	if o.NATS.URL == "" {
		o.Listen.Cert, o.Listen.Key = o.NATS.Cert, o.NATS.Key
		o.NATS.Cert, o.NATS.Key = "", ""
	}
}
