using System.Net.Sockets;
using System.Runtime.InteropServices;

namespace Uar.Tests.Support;

/// <summary>
/// Makes Linux drop all that arrives for one socket, so that its peer gets no acknowledgement, not even of a keep-alive probe.
/// </summary>
internal static class Deafness
{
    private const int SocketLevel = 1;
    private const int AttachFilter = 26;

    // One instruction of classic BPF each: keep no byte of the packet, or all of them.
    private static readonly ulong[] KeepNothing = Pinned(0x0000_0000_0000_0006);
    private static readonly ulong[] KeepAll = Pinned(0xFFFF_FFFF_0000_0006);

    public static void Set(Socket socket, bool isDeaf)
    {
        nint[] program = [1, Marshal.UnsafeAddrOfPinnedArrayElement(isDeaf ? KeepNothing : KeepAll, 0)];
        try
        {
            socket.SetRawSocketOption(SocketLevel, AttachFilter, MemoryMarshal.AsBytes(program.AsSpan()));
        }
        catch (ObjectDisposedException)
        {
            // It has just closed.
        }
    }

    private static ulong[] Pinned(ulong instruction)
    {
        var program = GC.AllocateArray<ulong>(1, pinned: true);
        program[0] = instruction;
        return program;
    }
}
