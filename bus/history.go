package bus

import (
	"context"
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"meshmend/bus/internal/parts"
)

// The bounds of a plant's history.
const (
	historyEvents = 10_000
	historyBytes  = 32 << 20
)

// historyPatience is how long a reader waits for a history that is slow or lacks an event.
const historyPatience = 2 * time.Second

// keepHistory has JetStream keep the plant's events, in place of those of any earlier run.
func keepHistory(ctx context.Context, conn *nats.Conn, s subjects) error {
	js, err := jetstream.New(conn)
	if err != nil {
		return err
	}
	_ = js.DeleteStream(ctx, s.stream()) // There is one only if the last run was killed.
	return createReplicated(ctx, conn, js, jetstream.StreamConfig{
		Name:         s.stream(),
		Description:  "recent events of a meshmend plant",
		Subjects:     []string{s.event("*")},
		Storage:      jetstream.MemoryStorage,
		MaxMsgs:      historyEvents,
		MaxBytes:     historyBytes,
		MaxConsumers: 256,
		// Otherwise the stream would answer, as if it were a plant, requests sent here by mistake.
		NoAck: true,
	})
}

// createReplicated makes a stream that outlives one server, where the cluster is large enough.
func createReplicated(ctx context.Context, conn *nats.Conn, js jetstream.JetStream, config jetstream.StreamConfig) error {
	if conn.ConnectedClusterName() != "" {
		config.Replicas = 3
		if _, err := js.CreateStream(ctx, config); err == nil {
			return nil
		}
	}
	config.Replicas = 1
	_, err := js.CreateStream(ctx, config)
	return err
}

func dropHistory(conn *nats.Conn, s subjects) {
	ctx, cancel := context.WithTimeout(context.Background(), historyPatience)
	defer cancel()
	if js, err := jetstream.New(conn); err == nil {
		_ = js.DeleteStream(ctx, s.stream()) // Failing that, the next run of this name replaces it.
	}
}

// history returns what is still kept of a run's events after the first had, up to a position.
// A history that cannot be read gives fewer, and the caller counts what is missing.
func (l *link) history(ctx context.Context, upTo position, had uint64) []Event {
	if upTo.logged <= had {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	patience := time.AfterFunc(historyPatience, cancel)
	defer patience.Stop()

	messages, done, err := l.readHistory(ctx, had)
	if err != nil {
		return nil
	}
	defer done()
	var events []Event
	var joiner parts.Joiner
	for had < upTo.logged {
		msg, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			break
		}
		patience.Reset(historyPatience)
		at := positionOf(msg.Headers())
		if at.run != upTo.run || at.logged <= had {
			continue
		}
		if at.logged > upTo.logged {
			break
		}
		var e Event
		if data, whole := joiner.Add(msg.Data(), msg.Headers()); whole && json.Unmarshal(data, &e) == nil {
			events, had = append(events, e), at.logged
		}
	}
	return events
}

func (l *link) readHistory(ctx context.Context, had uint64) (jetstream.MessagesContext, func(), error) {
	js, err := jetstream.New(l.conn)
	if err != nil {
		return nil, nil, err
	}
	config := jetstream.ConsumerConfig{AckPolicy: jetstream.AckNonePolicy, InactiveThreshold: 5 * time.Second, MemoryStorage: true}
	if had > 0 && l.conn.ConnectedClusterName() == "" {
		// An event takes at least one message, so none that is wanted lies earlier. A cluster
		// can lose messages in a failover, so there the whole history is read.
		config.DeliverPolicy, config.OptStartSeq = jetstream.DeliverByStartSequencePolicy, had+1
	}
	consumer, err := js.CreateConsumer(ctx, l.subjects.stream(), config)
	if err != nil {
		return nil, nil, err
	}
	messages, err := consumer.Messages()
	if err != nil {
		return nil, nil, err
	}
	return messages, func() {
		messages.Stop()
		_ = js.DeleteConsumer(ctx, l.subjects.stream(), consumer.CachedInfo().Name) // Failing that, it expires.
	}, nil
}
