using DccService.Api.Reports;
using DccService.Api.Security;
using DccService.Api.Workers;

namespace DccService.Api.Endpoints;

/// <summary>Takes the requests that ask to run in the background.</summary>
internal interface IJobIntake
{
    /// <summary>Stores the request, and gives the reply to send.</summary>
    Task<IResult> SubmitAsync(RawRequest request, HttpContext context);
}

/// <summary>The way of every computing request: admit, read, screen, queue, compute, write.</summary>
internal sealed class OperationHandler(
    Admission admission,
    WorkerPool pool,
    OperationRunner runner,
    AnswerFormats formats,
    Limits limits,
    IJobIntake? jobs = null
)
{
    private const int FirstBufferBytes = 64 * 1024;

    public async Task HandleAsync(Operation operation, HttpContext context)
    {
        limits.CheckBytes(context.Request.ContentLength ?? 0);
        var intake = PrefersAsync(context.Request) ? jobs : null;
        using var ticket = admission.Admit(context.Client(), waitsForWorker: intake is null);
        var request = new RawRequest(
            operation.Name,
            context.Request.QueryString.Value ?? "",
            await ReadBodyAsync(context, ticket)
        );
        operation.Screen(request, limits);
        if (intake is not null)
        {
            await (await intake.SubmitAsync(request, context)).ExecuteAsync(context);
            return;
        }

        var run = new RunOptions { Cancellation = context.RequestAborted };
        var backdrop = formats.WantsBackdrop(context.Request) ? new Backdrop { Wanted = true } : null;
        var outcome = await pool.RunAsync(context.Client(), () => runner.Run(request, run, backdrop), context.RequestAborted);
        await (outcome.Problem?.ExecuteAsync(context) ?? formats.WriteAsync(outcome.Answer!, backdrop, context));
    }

    private static bool PrefersAsync(HttpRequest request) =>
        request
            .Headers.GetCommaSeparatedValues("Prefer")
            .Any(preference => preference.Split(';')[0].Trim().Equals("respond-async", StringComparison.OrdinalIgnoreCase));

    private static async ValueTask<int> ReadSomeAsync(HttpContext context, Memory<byte> buffer)
    {
        try
        {
            return await context.Request.Body.ReadAsync(buffer, context.RequestAborted);
        }
        catch (Exception exception) when (exception is InvalidDataException or InvalidOperationException)
        {
            throw DccException.Malformed(
                "invalidEncoding",
                "The body is not compressed as its Content-Encoding says. Correct either."
            );
        }
    }

    private async Task<ReadOnlyMemory<byte>> ReadBodyAsync(HttpContext context, Admission.Ticket ticket)
    {
        // The spare byte lets the read that finds the end fit without growing the buffer.
        var size = context.Request.ContentLength + 1 ?? FirstBufferBytes;
        byte[] buffer = [];
        var length = 0;
        while (true)
        {
            if (length == buffer.Length)
            {
                limits.CheckBytes(length);
                size = Math.Min(Math.Max(size, 2L * length), limits.BodyBytes + 1);
                ticket.Hold(size - length);
                var larger = GC.AllocateUninitializedArray<byte>((int)size);
                buffer.CopyTo(larger, 0);
                buffer = larger;
            }

            var read = await ReadSomeAsync(context, buffer.AsMemory(length));
            if (read == 0)
            {
                return buffer.AsMemory(0, length);
            }

            length += read;
        }
    }
}
