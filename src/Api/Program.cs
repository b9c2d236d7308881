var builder = WebApplication.CreateBuilder(args);
builder.AddDccOptions();

var app = builder.Build();
app.MapGet("/health/live", () => "Healthy");
app.Run();
