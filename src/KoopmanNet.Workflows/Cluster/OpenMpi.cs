using System.Runtime.InteropServices;
using System.Text;

namespace KoopmanNet.Workflows.Cluster;

/// <summary>
/// The few calls that are needed of the system's Open MPI. All must come from the thread that started it.
/// </summary>
internal sealed unsafe class OpenMpi : ITransport
{
    public const string LibraryVariable = "KOOPMAN_MPI_LIBRARY";

    private const int ThreadFunneled = 1;
    private const int Tag = 0;
    private const nint IgnoreStatus = 0;

    private static readonly string[] UsualNames = ["libmpi.so.40", "libmpi.40.dylib", "libmpi.so"];

    private readonly nint library;

    // Open MPI's handles are the addresses of its globals, so no other MPI can stand in.
    private readonly nint world;
    private readonly nint byteType;

    /// <summary>Loads the library and joins the job. <paramref name="path"/> replaces the usual names.</summary>
    public OpenMpi(string? path)
    {
        string[] names = string.IsNullOrEmpty(path) ? UsualNames : [path];
        library = Load(names);
        world = Handle("ompi_mpi_comm_world", names[^1]);
        byteType = Handle("ompi_mpi_byte", names[^1]);

        var initialise = (delegate* unmanaged<nint, nint, int, int*, int>)Export("MPI_Init_thread");
        var setErrorHandler = (delegate* unmanaged<nint, nint, int>)Export("MPI_Comm_set_errhandler");
        int provided;
        Check(initialise(0, 0, ThreadFunneled, &provided));
        Check(setErrorHandler(world, Export("ompi_mpi_errors_return")));
        Rank = AskWorld("MPI_Comm_rank");
        Size = AskWorld("MPI_Comm_size");
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>A blocking send would spin on a core for as long as the receiver is at work, so this polls.</summary>
    public void Send(int to, byte[] message)
    {
        var startSend = (delegate* unmanaged<byte*, int, nint, int, int, nint, nint*, int>)Export("MPI_Isend");
        var test = (delegate* unmanaged<nint*, int*, nint, int>)Export("MPI_Test");
        fixed (byte* data = message)
        {
            nint request;
            Check(startSend(data, message.Length, byteType, to, Tag, world, &request));
            var wait = default(SpinWait);
            while (true)
            {
                int isDone;
                Check(test(&request, &isDone, IgnoreStatus));
                if (isDone != 0)
                    return;
                wait.SpinOnce(ITransport.SpinsBeforeSleep);
            }
        }
    }

    public (int From, byte[] Message)? TryReceive(int from)
    {
        // An MPI_Status has 24 bytes, and starts with the source.
        long* status = stackalloc long[8];
        var probe = (delegate* unmanaged<int, int, nint, int*, long*, int>)Export("MPI_Iprobe");
        int hasArrived;
        Check(probe(from, Tag, world, &hasArrived, status));
        if (hasArrived == 0)
            return null;

        var getCount = (delegate* unmanaged<long*, nint, int*, int>)Export("MPI_Get_count");
        var receive = (delegate* unmanaged<byte*, int, nint, int, int, nint, nint, int>)Export("MPI_Recv");
        int source = *(int*)status;
        int length;
        Check(getCount(status, byteType, &length));
        byte[] message = new byte[length];
        fixed (byte* data = message)
            Check(receive(data, length, byteType, source, Tag, world, IgnoreStatus));
        return (source, message);
    }

    public void Finish()
    {
        var finalise = (delegate* unmanaged<int>)Export("MPI_Finalize");
        Check(finalise());
    }

    /// <summary>Ends every process of the job, this one too.</summary>
    public void Abort(int code)
    {
        var abort = (delegate* unmanaged<nint, int, int>)Export("MPI_Abort");
        abort(world, code);
    }

    private static nint Load(string[] names)
    {
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library))
                return library;
        }
        throw new KoopmanException(
            $"This is an MPI job, but Open MPI's library ({names[0]}) cannot be loaded. Install Open MPI "
                + $"(openmpi-bin on Debian), load its module, or set {LibraryVariable} to the library's path."
        );
    }

    private nint Handle(string name, string libraryName)
    {
        if (NativeLibrary.TryGetExport(library, name, out nint address))
            return address;
        throw new KoopmanException(
            $"The MPI library that was found ({libraryName}) is not Open MPI's, and no other is supported. "
                + $"Load Open MPI's module, or set {LibraryVariable} to its library."
        );
    }

    private nint Export(string name) => NativeLibrary.GetExport(library, name);

    private int AskWorld(string function)
    {
        var ask = (delegate* unmanaged<nint, int*, int>)Export(function);
        int answer;
        Check(ask(world, &answer));
        return answer;
    }

    private void Check(int code)
    {
        if (code == 0)
            return;
        var errorString = (delegate* unmanaged<int, byte*, int*, int>)Export("MPI_Error_string");
        byte* text = stackalloc byte[1024];
        int length = 0;
        errorString(code, text, &length);
        throw new IOException(
            $"An MPI call failed ({Encoding.UTF8.GetString(text, length)}). "
                + "Another rank may have died: see the launcher's messages."
        );
    }
}
