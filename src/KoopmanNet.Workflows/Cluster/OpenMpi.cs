using System.Runtime.InteropServices;
using System.Text;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>The few calls that are needed of the system's Open MPI. They must all come from the thread that started it.</summary>
internal sealed unsafe class OpenMpi : ITransport
{
    public const string LibraryVariable = "KOOPMAN_MPI_LIBRARY";

    private const int Funneled = 1,
        Tag = 0;

    // Open MPI's handles are the addresses of its globals, so no other MPI can stand in.
    private readonly nint library,
        world,
        bytes;

    /// <summary>Loads the library and joins the job. <paramref name="path"/> replaces the usual names.</summary>
    public OpenMpi(string? path)
    {
        string[] names = string.IsNullOrEmpty(path) ? ["libmpi.so.40", "libmpi.40.dylib", "libmpi.so"] : [path];
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out library))
                break;
        }
        if (library == 0)
        {
            throw new KoopmanException(
                $"This is an MPI job, but Open MPI's library ({names[0]}) cannot be loaded. "
                    + $"Install Open MPI (openmpi-bin on Debian), load its module, or set {LibraryVariable} to the library's path."
            );
        }
        if (
            !NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out world)
            || !NativeLibrary.TryGetExport(library, "ompi_mpi_byte", out bytes)
        )
            throw new KoopmanException(
                $"The MPI library that was found ({path ?? names[^1]}) is not Open MPI's, and no other is supported. "
                    + $"Load Open MPI's module, or set {LibraryVariable} to its library."
            );
        int provided,
            rank,
            size;
        Check(((delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread"))(0, 0, Funneled, &provided));
        Check(
            ((delegate* unmanaged<nint, nint, int>)Export("MPI_Comm_set_errhandler"))(
                world,
                Export("ompi_mpi_errors_return")
            )
        );
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(world, &size));
        (Rank, Size) = (rank, size);
    }

    public int Rank { get; }

    public int Size { get; }

    public void Send(int to, byte[] message)
    {
        fixed (byte* data = message)
        {
            nint request;
            Check(
                ((delegate* unmanaged<byte*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend"))(
                    data,
                    message.Length,
                    bytes,
                    to,
                    Tag,
                    world,
                    &request
                )
            );
            // A blocking send would spin on a core for as long as the receiver is at work.
            for (var wait = default(SpinWait); ; wait.SpinOnce(sleep1Threshold: 200))
            {
                int done;
                Check(((delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test"))(&request, &done, 0));
                if (done != 0)
                    return;
            }
        }
    }

    public (int From, byte[] Message)? TryReceive(int from)
    {
        // An MPI_Status starts with the source, and has 24 bytes.
        long* status = stackalloc long[8];
        int found,
            length;
        Check(
            ((delegate* unmanaged<int, int, nint, int*, long*, int>)Export("MPI_Iprobe"))(
                from,
                Tag,
                world,
                &found,
                status
            )
        );
        if (found == 0)
            return null;
        int source = *(int*)status;
        Check(((delegate* unmanaged<long*, nint, int*, int>)Export("MPI_Get_count"))(status, bytes, &length));
        byte[] message = new byte[length];
        fixed (byte* data = message)
            Check(
                ((delegate* unmanaged<byte*, int, nint, int, int, nint, nint, int>)Export("MPI_Recv"))(
                    data,
                    length,
                    bytes,
                    source,
                    Tag,
                    world,
                    0
                )
            );
        return (source, message);
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    /// <summary>Ends every process of the job, this one too.</summary>
    public void Abort(int code) => ((delegate* unmanaged<nint, int, int>)Export("MPI_Abort"))(world, code);

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private void Check(int code)
    {
        if (code == 0)
            return;
        byte* text = stackalloc byte[1024];
        int length = 0;
        ((delegate* unmanaged<int, byte*, int*, int>)Export("MPI_Error_string"))(code, text, &length);
        throw new IOException(
            $"An MPI call failed ({Encoding.UTF8.GetString(text, length)}). Another rank may have died: see the launcher's messages."
        );
    }
}
