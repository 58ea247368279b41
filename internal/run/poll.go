package run

import (
	"context"
	"reflect"
)

// A poller gives a context's error without taking a lock. A flag set by
// context.AfterFunc would be cheaper, but would lag behind what the user's
// function has seen.
type poller interface{ Err() error }

// newPoller returns nil if ctx cannot end.
func newPoller(ctx context.Context) poller {
	if ctx.Done() == nil {
		return nil
	}
	// Other contexts may lock, or pass the call through many layers.
	if name := reflect.TypeOf(ctx).String(); errIsAtomic && (name == "*context.cancelCtx" || name == "*context.timerCtx") {
		return ctx
	}
	return &channelPoller{ctx, ctx.Done()}
}

type channelPoller struct {
	ctx  context.Context
	done <-chan struct{}
}

func (p *channelPoller) Err() error {
	select {
	case <-p.done:
		return p.ctx.Err()
	default:
		return nil
	}
}
