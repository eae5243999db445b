using System.Text;

namespace Uar.Tests.Platform.Telemetry;

/// <summary>A protobuf message, read by field number.</summary>
public sealed class Proto
{
    private readonly List<(int Field, byte[] Value)> _fields = [];

    public Proto(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        while (reader.BaseStream.Position < bytes.Length)
        {
            var tag = reader.Read7BitEncodedInt();
            _fields.Add((tag >> 3, (tag & 7) switch
            {
                0 => BitConverter.GetBytes(reader.Read7BitEncodedInt64()),
                1 => reader.ReadBytes(8),
                2 => reader.ReadBytes(reader.Read7BitEncodedInt()),
                5 => reader.ReadBytes(4),
                _ => throw new InvalidDataException($"Unknown wire type in tag {tag}."),
            }));
        }
    }

    public IEnumerable<Proto> All(int field) => _fields.Where(each => each.Field == field).Select(each => new Proto(each.Value));

    public byte[] Bytes(int field) => _fields.Find(each => each.Field == field).Value ?? [];

    public string Text(int field) => Encoding.UTF8.GetString(Bytes(field));

    public string Hex(int field) => Convert.ToHexStringLower(Bytes(field));

    public long Number(int field) => Bytes(field) is { Length: 8 } bytes ? BitConverter.ToInt64(bytes) : 0;

    /// <summary>OTLP's attributes. Those that are not text come out empty.</summary>
    public Dictionary<string, string> Attributes(int field) =>
        All(field).ToDictionary(pair => pair.Text(1), pair => new Proto(pair.Bytes(2)).Text(1));
}
