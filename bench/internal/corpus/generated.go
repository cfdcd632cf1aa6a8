package corpus

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// skewed returns a number below n, more often a small one.
func skewed(r *rand.Rand, n int) int { return r.IntN(r.IntN(n) + 1) }

func choose(r *rand.Rand, words ...string) string { return words[skewed(r, len(words))] }

var epoch = time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC)

// Logs returns size bytes of a made-up web service's log, in JSON lines.
func Logs(size int) (data []byte) {
	r, now := testenv.Rand(2), epoch
	for len(data) < size {
		now = now.Add(time.Duration(r.IntN(40_000)) * time.Microsecond)
		data = fmt.Appendf(data, `{"time":%q,"level":%q,"msg":%q,"method":%q,"path":"/v1/%s/%d","status":%s,"ms":%.2f,"client":"10.%d.%d.%d","trace":"%016x"}`+"\n",
			now.Format(time.RFC3339Nano),
			choose(r, "INFO", "INFO", "DEBUG", "WARN", "ERROR"),
			choose(r, "request served", "cache miss", "token refreshed", "slow query", "upstream timed out"),
			choose(r, "GET", "GET", "POST", "PUT", "DELETE"),
			choose(r, "orders", "users", "carts", "search", "invoices", "sessions"), skewed(r, 50_000),
			choose(r, "200", "200", "201", "304", "404", "500"),
			20*r.ExpFloat64(), skewed(r, 4), skewed(r, 32), r.IntN(256), r.Uint64())
	}
	return data[:size]
}

// orders returns size bytes of a made-up table of orders.
func orders(size int) []byte {
	r, now := testenv.Rand(3), epoch
	data := []byte("order,placed,customer,country,product,quantity,price,state\n")
	for id := 100_000; len(data) < size; id++ {
		now = now.Add(time.Duration(r.IntN(90)) * time.Second)
		product := skewed(r, 3000)
		// Any fixed scramble will do: a product always has the same price.
		dollars, cents := 3+(product*37)%400, (product*13)%100
		data = fmt.Appendf(data, "%d,%s,%d,%s,SKU-%05d,%d,%d.%02d,%s\n",
			id, now.Format(time.DateTime), skewed(r, 200_000),
			choose(r, "US", "DE", "GB", "FR", "JP", "BR", "IN", "PL"),
			product, 1+skewed(r, 9), dollars, cents,
			choose(r, "delivered", "shipped", "paid", "returned", "cancelled"))
	}
	return data[:size]
}
