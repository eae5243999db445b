using System.Text;

namespace Uar.Server.Hosting;

/// <summary>The folder of <c>--data</c>: SQLite, generated keys and the demo's files. Only its owner may read it.</summary>
public sealed class DataFolder(string path)
{
    public const string DatabaseName = "uar.db";

    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public string FullPath { get; } = Path.GetFullPath(path);

    public string PathOf(string name) => Path.Combine(FullPath, name);

    /// <summary>Null when there is no such file.</summary>
    public string? Read(string name) => File.Exists(PathOf(name)) ? File.ReadAllText(PathOf(name)).Trim() : null;

    /// <summary>Replaces the file atomically: a crash leaves the old text or the new, never a part.</summary>
    public void Write(string name, string text)
    {
        using (var draft = Open(name + ".new"))
        {
            draft.Write(Encoding.UTF8.GetBytes(text));
            draft.Flush(flushToDisk: true);
        }

        File.Move(PathOf(name + ".new"), PathOf(name), overwrite: true);
    }

    public string ReadOrMake(string name, Func<string> make)
    {
        if (Read(name) is not { Length: > 0 } text)
        {
            Write(name, text = make());
        }

        return text;
    }

    /// <summary>Keeps other servers out until the result is disposed: two on one SQLite file would both run its jobs.</summary>
    public IDisposable Claim()
    {
        Create();
        try
        {
            return Open("lock");
        }
        catch (IOException error) when (File.Exists(PathOf("lock")))
        {
            throw new StartUpException($"Another Uar is using {FullPath}. Stop it, or choose another folder with --data.", error);
        }
    }

    public void Create(string advice = "Choose another with --data.")
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(FullPath)
                : Directory.CreateDirectory(FullPath, OwnerOnly | UnixFileMode.UserExecute);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StartUpException($"The folder {FullPath} cannot be made: {error.Message} {advice}", error);
        }
    }

    /// <summary>Creates an empty file, replacing any of that name.</summary>
    public FileStream Open(string name)
    {
        Create();
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write, Share = FileShare.None };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return new FileStream(PathOf(name), options);
    }
}
