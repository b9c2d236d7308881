using DccService.Api.Endpoints;
using DccService.Api.Monitoring;

var builder = WebApplication.CreateBuilder(args);
builder.AddDccOptions();
builder.Services.AddSingleton<Telemetry>();
builder.AddOperations();

var app = builder.Build();
app.UseMiddleware<ProblemMiddleware>();
app.MapGet("/health/live", () => "Healthy");
app.MapOperations();
app.Run();
