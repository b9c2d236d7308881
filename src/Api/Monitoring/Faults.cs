namespace DccService.Api.Monitoring;

internal static partial class Faults
{
    /// <summary>Logs a bug by its type and stack. The message is left out, because it may quote the caller's data.</summary>
    public static void Fault(this ILogger logger, Exception exception)
    {
        var cause = exception.GetBaseException();
        LogFault(logger, cause.GetType().FullName, cause.StackTrace);
    }

    [LoggerMessage(LogLevel.Error, "Unexpected {ExceptionType} {StackTrace}")]
    private static partial void LogFault(ILogger logger, string? exceptionType, string? stackTrace);
}
