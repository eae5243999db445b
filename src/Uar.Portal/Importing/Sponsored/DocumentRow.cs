namespace Uar.Portal.Importing.Sponsored;

internal sealed class DocumentRow<T>(string id, T document) : SourceRow
{
    public override string Id => id;

    public T Document => document;
}
