using Microsoft.Extensions.Options;

namespace DccService.Api.Configuration;

internal static class ConfigurationSetup
{
    private const string DefaultUrl = "http://localhost:5080";

    /// <summary>Reads and checks the options, and registers them as they are: they do not change while the service runs.</summary>
    public static DccOptions AddDccOptions(this WebApplicationBuilder builder)
    {
        string[] addressKeys = [WebHostDefaults.ServerUrlsKey, WebHostDefaults.HttpPortsKey, WebHostDefaults.HttpsPortsKey];
        if (addressKeys.All(key => string.IsNullOrEmpty(builder.Configuration[key]))
            && !builder.Configuration.GetSection("Kestrel:Endpoints").Exists())
        {
            builder.WebHost.UseUrls(DefaultUrl);
        }

        var options = builder.Configuration.GetSection(DccOptions.Section).Get<DccOptions>() ?? new DccOptions();
        if (options.Faults().ToList() is { Count: > 0 } faults)
        {
            throw new OptionsValidationException(DccOptions.Section, typeof(DccOptions), faults);
        }

        builder.Services.AddSingleton(options).AddSingleton(options.Limits);
        return options;
    }
}
