namespace Uar.Core.Platform.Errors;

/// <summary>Collects what is wrong with each field of a form, so that one answer names it all.</summary>
public sealed class FieldErrors
{
    private readonly Dictionary<string, string> _errors = [];

    public void Check(Action read)
    {
        try
        {
            read();
        }
        catch (RefusalException refusal) when (IsAboutFields(refusal))
        {
            Add(refusal);
        }
    }

    public async Task CheckAsync(Func<Task> read)
    {
        try
        {
            await read();
        }
        catch (RefusalException refusal) when (IsAboutFields(refusal))
        {
            Add(refusal);
        }
    }

    public void ThrowIfAny()
    {
        if (_errors.Count > 0)
        {
            throw RefusalException.Invalid(_errors);
        }
    }

    private static bool IsAboutFields(RefusalException refusal) =>
        refusal is { Kind: RefusalKind.Invalid, Errors.Count: > 0, Details.Count: 0 };

    private void Add(RefusalException refusal) => refusal.Errors.ToList().ForEach(error => _errors.TryAdd(error.Key, error.Value));
}
