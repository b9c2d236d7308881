namespace DccService.Api.Jobs;

internal static partial class JobLog
{
    [LoggerMessage(LogLevel.Information, "Job {JobId:l} on /v1/{Route:l} is {JobStatus} (attempt {Attempt})")]
    public static partial void JobChanged(this ILogger logger, string jobId, string route, JobStatus jobStatus, int attempt);

    [LoggerMessage(LogLevel.Warning, "The job store is out of order: {Reason:l}")]
    public static partial void StoreFailed(this ILogger logger, string reason);
}
