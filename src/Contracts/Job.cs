namespace DccService.Contracts;

/// <summary>A request that runs in the background.</summary>
public sealed record Job
{
    /// <summary>The job is at /v1/jobs/{id}, and its result at /v1/jobs/{id}/result.</summary>
    public required string Id { get; init; }

    /// <summary>How far the job has come.</summary>
    public required JobStatus Status { get; init; }

    /// <summary>The share of the work that is done, from 0 to 1.</summary>
    public required double Progress { get; init; }

    /// <summary>The route that the request was posted to, such as /v1/backtest.</summary>
    public required string Route { get; init; }

    /// <summary>How many times a worker has started it. More than one means that a worker was lost.</summary>
    public required int Attempts { get; init; }

    /// <summary>When it was accepted.</summary>
    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>When its latest attempt began.</summary>
    public DateTimeOffset? StartedAt { get; init; }

    /// <summary>When it succeeded, failed or was cancelled.</summary>
    public DateTimeOffset? FinishedAt { get; init; }

    /// <summary>When a finished job and its result will be deleted.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>Why it failed. Its result is the whole problem.</summary>
    public string? Error { get; init; }
}

/// <summary>The stage of a job. The last three are final.</summary>
public enum JobStatus
{
    /// <summary>Stored, and waiting for a worker.</summary>
    Queued,

    /// <summary>A worker has it.</summary>
    Running,

    /// <summary>Its result is the answer.</summary>
    Succeeded,

    /// <summary>Its result is a problem.</summary>
    Failed,

    /// <summary>Deleted before it finished. It has no result.</summary>
    Cancelled,
}
