using System.Collections;
using System.ComponentModel;
using DccService.Engine.Data;

namespace DccService.Api.Configuration;

/// <summary>Settings that stop start-up. Each fault names its key.</summary>
internal sealed class ConfigurationException(IEnumerable<string> faults) : Exception(string.Join(Environment.NewLine, faults));

internal static class ConfigurationSetup
{
    private const string DefaultUrl = "http://localhost:5080";

    /// <summary>
    /// Reads and checks the options, and registers them as they are: they do not change while the service runs.
    /// </summary>
    public static DccOptions AddDccOptions(this WebApplicationBuilder builder)
    {
        string[] addressKeys = [WebHostDefaults.ServerUrlsKey, WebHostDefaults.HttpPortsKey, WebHostDefaults.HttpsPortsKey];
        if (
            addressKeys.All(key => string.IsNullOrEmpty(builder.Configuration[key]))
            && !builder.Configuration.GetSection("Kestrel:Endpoints").Exists()
        )
        {
            builder.WebHost.UseUrls(DefaultUrl);
        }

        var options = Read(builder.Configuration.GetSection(DccOptions.Section));
        builder.Services.AddSingleton(options).AddSingleton(options.Limits);
        return options;
    }

    public static DccOptions Read(IConfigurationSection section)
    {
        Refuse(FaultsOfForm(section, typeof(DccOptions)));
        var options = section.Get<DccOptions>() ?? new DccOptions();
        Refuse(options.Faults());
        return options;
    }

    private static void Refuse(IEnumerable<string> faults)
    {
        if (faults.ToList() is { Count: > 0 } found)
        {
            throw new ConfigurationException(found);
        }
    }

    /// <summary>The binder passes over a misspelt key, and one in a credential or a limit must not go unnoticed.</summary>
    private static IEnumerable<string> FaultsOfForm(IConfigurationSection section, Type type)
    {
        var converter = TypeDescriptor.GetConverter(type);
        if (converter.CanConvertFrom(typeof(string)))
        {
            return Setting.Require(
                (section.Value is not { } value || Converts(converter, value)) && !section.GetChildren().Any(),
                $"{section.Path} must be {Expected(Nullable.GetUnderlyingType(type) ?? type)}."
            );
        }

        if (!string.IsNullOrEmpty(section.Value))
        {
            var below = type.IsArray ? "0" : "<name>";
            return [$"{section.Path} takes keys below it, such as {section.Path}:{below}, and no value of its own."];
        }

        var properties = type.GetProperties().Where(property => property.CanWrite).ToList();
        var keys = properties.Select(property => $"{section.Path}:{property.Name}");
        return type.IsAssignableTo(typeof(IEnumerable))
            ? section.GetChildren().SelectMany(entry => FaultsOfForm(entry, typeof(string)))
            : section
                .GetChildren()
                .SelectMany(child =>
                    properties.Find(property => property.Name.Equals(child.Key, StringComparison.OrdinalIgnoreCase)) is { } known
                        ? FaultsOfForm(child, known.PropertyType)
                        : [$"There is no key {child.Path}.{Spelling.Suggest(child.Path, keys)}"]
                );
    }

    private static bool Converts(TypeConverter converter, string value)
    {
        try
        {
            converter.ConvertFromInvariantString(value);
            return true;
        }
        catch (Exception exception) when (exception is FormatException or ArgumentException or OverflowException)
        {
            return false;
        }
    }

    private static string Expected(Type type) =>
        type switch
        {
            { IsEnum: true } => $"one of {Spelling.List([.. Enum.GetNames(type).Select(name => name.ToLowerInvariant())])}",
            _ when type == typeof(bool) => "true or false",
            _ when type == typeof(TimeSpan) => "a duration, such as 00:30:00",
            { IsPrimitive: true } => "a whole number",
            _ => "one value",
        };
}
