using DccService.Api.Jobs.Stores;

namespace DccService.Api.Jobs;

/// <summary>Picks a worker's next job. Clients take turns, so a thousand jobs of one do not delay the first of another.</summary>
internal sealed class JobQueue(IJobStore store, JobOptions options, JobMetrics metrics)
{
    private string _lastOwner = "";

    /// <summary>Null if nothing waits. One caller at a time.</summary>
    public async Task<JobAttempt?> TakeAsync()
    {
        var owners = (await store.CountTicketsAsync()).Keys.Order(StringComparer.Ordinal);
        foreach (var owner in owners.OrderBy(owner => string.CompareOrdinal(owner, _lastOwner) <= 0))
        {
            while (await store.TakeAsync(owner) is { } delivery)
            {
                _lastOwner = owner;
                if (await store.FindAsync(delivery.Ticket.JobId) is { IsFinished: false } job && job.Ticket == delivery.Ticket)
                {
                    return new JobAttempt(store, delivery, job, options, metrics);
                }

                await delivery.CompleteAsync();
            }
        }

        return null;
    }
}
