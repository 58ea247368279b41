package run

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type key struct{}

var contexts = map[string]func(context.Context) (context.Context, context.CancelFunc){
	"cancel": context.WithCancel,
	"timeout": func(ctx context.Context) (context.Context, context.CancelFunc) {
		return context.WithTimeout(ctx, time.Hour)
	},
	"value": func(ctx context.Context) (context.Context, context.CancelFunc) {
		ctx, cancel := context.WithCancel(ctx)
		return context.WithValue(ctx, key{}, 1), cancel
	},
}

func TestAWorkerIsHaltedAsSoonAsAnyKindOfContextEnds(t *testing.T) {
	for name, derive := range contexts {
		ctx, cancel := derive(t.Context())
		pool, err := NewPool(ctx, 1)
		require.NoError(t, err)
		assert.False(t, pool.Caller().Halted(), name)
		cancel()
		assert.True(t, pool.Caller().Halted(), name)
		pool.Close()
	}
}

func BenchmarkHalted(b *testing.B) {
	for name, derive := range contexts {
		b.Run(name, func(b *testing.B) {
			ctx, cancel := derive(b.Context())
			defer cancel()
			pool, err := NewPool(ctx, 1)
			require.NoError(b, err)
			defer pool.Close()
			w := pool.Caller()
			for i := 0; i < b.N && !w.Halted(); {
				i++
			}
		})
	}
}
