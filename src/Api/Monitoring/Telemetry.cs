using System.Diagnostics;
using Prometheus;

namespace DccService.Api.Monitoring;

/// <summary>The figures of /metrics, and the source of the service's own spans. No label holds anything of a caller's.</summary>
internal sealed class Telemetry
{
    public const string SourceName = "DccService";

    private static readonly double[] Seconds = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600];

    private readonly Counter _responses;
    private readonly Counter _computations;
    private readonly Histogram _waiting;
    private readonly Histogram _computing;

    public Telemetry(DccOptions options)
    {
        Factory = Metrics.WithCustomRegistry(Registry);
        DotNetStats.Register(Registry);
        Factory.CreateGauge("dcc_workers", "Workers in this process.").Set(options.Workers);
        BusyWorkers = Factory.CreateGauge("dcc_workers_busy", "Workers that are computing.");
        QueueDepth = Factory.CreateGauge("dcc_queue_depth", "Requests that wait for a worker in this process.");
        _responses = Factory.CreateCounter("dcc_responses_total", "HTTP responses, by route and status.", ["route", "status"]);
        _computations = Factory.CreateCounter(
            "dcc_computations_total",
            "Computations, by outcome: succeeded, refused, cancelled or failed.",
            ["route", "outcome"]
        );
        _waiting = Factory.CreateHistogram(
            "dcc_queue_wait_seconds",
            "The wait for a worker.",
            new HistogramConfiguration { Buckets = Seconds }
        );
        _computing = Factory.CreateHistogram(
            "dcc_compute_seconds",
            "A worker's time to read, fit and derive.",
            ["route"],
            new HistogramConfiguration { Buckets = Seconds }
        );
    }

    public static ActivitySource Traces { get; } = new(SourceName);

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    public IMetricFactory Factory { get; }

    public Gauge BusyWorkers { get; }

    public Gauge QueueDepth { get; }

    public void Responded(string route, int status) => _responses.WithLabels(route, $"{status}").Inc();

    public void Waited(TimeSpan time) => _waiting.Observe(time.TotalSeconds);

    public void Computed(string route, string outcome, TimeSpan time)
    {
        _computations.WithLabels(route, outcome).Inc();
        _computing.WithLabels(route).Observe(time.TotalSeconds);
    }
}
