using DccService.Api.Jobs.Stores;
using DccService.Api.Monitoring;
using Prometheus;

namespace DccService.Api.Jobs;

/// <summary>The figures of /metrics that concern jobs.</summary>
internal sealed class JobMetrics
{
    private readonly Counter _finished;
    private readonly Counter _retried;
    private readonly Histogram _waiting;

    public JobMetrics(Telemetry telemetry, IJobStore store)
    {
        var factory = telemetry.Factory;
        _finished = factory.CreateCounter("dcc_jobs_finished_total", "Jobs that this process ended, by status.", ["status"]);
        _retried = factory.CreateCounter("dcc_jobs_retried_total", "Jobs that this process took over from a lost worker.");
        _waiting = factory.CreateHistogram(
            "dcc_job_wait_seconds",
            "The time from a job's acceptance to its first start.",
            new HistogramConfiguration { Buckets = [0.1, 0.25, 1, 2.5, 10, 30, 120, 600, 3600] }
        );

        var unfinished = factory.CreateGauge(
            "dcc_jobs_unfinished",
            "Queued and running jobs in the store; NaN if it cannot be read."
        );
        telemetry.Registry.AddBeforeCollectCallback(async _ =>
        {
            try
            {
                unfinished.Set((await store.CountTicketsAsync()).Values.Sum());
            }
            catch (JobStoreException)
            {
                unfinished.Set(double.NaN);
            }
        });
    }

    public void Started(JobRecord job)
    {
        if (job.Attempts > 1)
        {
            _retried.Inc();
        }
        else
        {
            _waiting.Observe((DateTimeOffset.UtcNow - job.CreatedAt).TotalSeconds);
        }
    }

    public void Finished(JobRecord job) => _finished.WithLabels(job.Status.ToString().ToLowerInvariant()).Inc();
}
