using KoopmanNet.Data.Hdf5;
using PureHDF;
using PureHDF.VOL.Native;

namespace KoopmanNet.Data;

/// <summary>A group or dataset of an open HDF5 file, as PureHDF gives it, and the address of its header.</summary>
internal sealed record Hdf5Entry(Hdf5Source Source, IH5Object Item, long Address)
{
    public Hdf5Attributes Attributes => new(this);
}

/// <summary>An open HDF5 file, and the links that lead through it and on to other files.</summary>
internal sealed class Hdf5Source
{
    private const int MostLinksInARow = 16;

    private readonly Catalogue catalogue;
    private readonly NativeFile root;
    private readonly Dictionary<long, Dictionary<string, Link>> linksOfGroups = [];
    private readonly Dictionary<string, Hdf5Source> linkedFiles;
    private double openedBytes;

    /// <summary>Opens a file, which stays open as long as the catalogue.</summary>
    public Hdf5Source(DataFile file, Catalogue catalogue, Dictionary<string, Hdf5Source>? linkedFiles = null)
    {
        File = file;
        this.catalogue = catalogue;
        this.linkedFiles = linkedFiles ?? [];
        Storage = new(catalogue.Own(file.Open()));
        var stream = catalogue.Own(file.Open());
        root = catalogue.Own(H5File.Open(Storage.Origin == 0 ? stream : new SuperblockFirstStream(stream, Storage)));
    }

    public DataFile File { get; }

    public Hdf5Storage Storage { get; }

    public Hdf5Entry Root => new(this, root, Storage.RootAddress);

    /// <summary>The members of a group in natural order. A link that leads nowhere has no entry.</summary>
    public IEnumerable<(string Name, Hdf5Entry? Entry)> Members(Hdf5Entry group) =>
        LinksOf(group).Keys.Order(NaturalOrder.Comparer).Select(name => (name, Follow(group, name, linksFollowed: 0)));

    public Hdf5Entry Follow(NativeObjectReference1 reference) =>
        new(this, root.Get(reference), Hdf5Attributes.AddressOf(reference));

    /// <summary>With compressed or unwritten chunks, a dataset can claim any size.</summary>
    public void CountBytes(IH5Dataset dataset)
    {
        openedBytes += dataset.Space.Dimensions.Aggregate((double)dataset.Type.Size, (bytes, length) => bytes * length);
        ReadLimits.RequireExpansion(File.Length, openedBytes, File.Name);
    }

    private Dictionary<string, Link> LinksOf(Hdf5Entry group)
    {
        if (!linksOfGroups.ContainsKey(group.Address))
            linksOfGroups[group.Address] = GroupLinks.Of(Storage, group.Address);
        return linksOfGroups[group.Address];
    }

    private Hdf5Entry? Follow(Hdf5Entry group, string name, int linksFollowed)
    {
        if (group.Item is not IH5Group members || !LinksOf(group).TryGetValue(name, out var link))
            return null;
        if (link.Path is null)
            return new(this, members.Get(name), link.Address);
        if (linksFollowed == MostLinksInARow)
            return null;

        var entry = link.Path.StartsWith('/') ? Root : group;
        if (link.File is not null)
            entry = Linked(link.File)?.Root;
        foreach (string step in link.Path.Split('/').Where(step => step is not ("" or ".")))
            entry = entry?.Source.Follow(entry, step, linksFollowed + 1);
        return entry;
    }

    /// <summary>As in HDF5's own library, a relative path starts from this file's folder, or the current one.</summary>
    private Hdf5Source? Linked(string path)
    {
        string beside = Path.Combine(Path.GetDirectoryName(File.Name) ?? "", path);
        if (Array.Find([beside, path], System.IO.File.Exists) is not { } found)
            return null;
        string fullPath = Path.GetFullPath(found);
        if (!linkedFiles.ContainsKey(fullPath))
            linkedFiles[fullPath] = new(new DataFile(found), catalogue, linkedFiles);
        return linkedFiles[fullPath];
    }
}
