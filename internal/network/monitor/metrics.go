package monitor

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// reading is one metric's value at the time of a scrape.
type reading struct {
	kind  prometheus.ValueType
	name  string
	value float64
	help  string
}

// scraper is an unchecked collector: it describes nothing, as a failing broker has no readings.
type scraper struct {
	role   string
	health func() error
	read   func() []reading
}

func (scraper) Describe(chan<- *prometheus.Desc) {}

func (s scraper) Collect(out chan<- prometheus.Metric) {
	healthy := reading{prometheus.GaugeValue, "healthy", 0, "1 while " + healthPath + " says ok."}
	if s.health() == nil {
		healthy.value = 1
	}
	for _, r := range append(s.read(), healthy) {
		name := prometheus.BuildFQName("ringsolve", s.role, r.name)
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, r.help, nil, nil), r.kind, r.value)
	}
}

func (s scraper) handler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(s, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}
