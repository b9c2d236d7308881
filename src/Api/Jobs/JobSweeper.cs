using DccService.Api.Jobs.Stores;

namespace DccService.Api.Jobs;

/// <summary>Sweeps the store at start and then now and again. Any number of processes may do so at once.</summary>
internal sealed class JobSweeper(JobBoard board, JobOptions options, ILogger<JobSweeper> logger) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(Math.Clamp(options.Retention.TotalSeconds / 10, 1, 600)));
        do
        {
            try
            {
                await board.SweepAsync(stoppingToken);
            }
            catch (JobStoreException fault)
            {
                logger.StoreFailed(fault.Message);
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }
}
