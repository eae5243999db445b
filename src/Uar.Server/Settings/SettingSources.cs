using Uar.Core.Platform.Settings;

namespace Uar.Server.Settings;

public static class SettingSources
{
    /// <summary>
    /// Loads the settings. Later sources win: appsettings.json beside the program, the one in the current folder, the environment, secrets.
    /// </summary>
    public static IConfiguration Load() => WithSecrets(new ConfigurationBuilder()
        .AddJsonFile(Path.Combine(AppContext.BaseDirectory, "appsettings.json"), optional: true)
        .AddJsonFile(Path.GetFullPath("appsettings.json"), optional: true)
        .AddEnvironmentVariables()
        .Build());

    /// <summary>Adds the files in SECRETS_DIR, each named for its setting.</summary>
    public static IConfiguration WithSecrets(IConfiguration others)
    {
        var all = new ConfigurationBuilder().AddConfiguration(others);
        return new SettingReader(others).Text("SECRETS_DIR") is { } folder
            ? all.AddKeyPerFile(Path.GetFullPath(folder), optional: true).Build()
            : others;
    }
}
