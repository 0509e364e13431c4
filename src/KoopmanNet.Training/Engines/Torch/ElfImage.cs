using System.Buffers.Binary;
using System.Text;

namespace KoopmanNet.Training;

/// <summary>
/// The bytes of a 64-bit little-endian ELF library. Its section .gnu.version_r lists the libraries that it needs
/// (Elf64_Verneed), each with a list of symbol versions (Elf64_Vernaux). The offsets are those of the fields in elf.h.
/// </summary>
internal sealed class ElfImage(byte[] bytes)
{
    // Elf64_Ehdr: e_shoff, e_shentsize and e_shnum.
    private const int HeaderSectionTable = 0x28;
    private const int HeaderSectionSize = 0x3a;
    private const int HeaderSectionCount = 0x3c;

    // Elf64_Shdr: sh_type, sh_offset, sh_link and sh_info.
    private const int SectionType = 0x04;
    private const int SectionContent = 0x18;
    private const int SectionStringTable = 0x28;
    private const int SectionEntryCount = 0x2c;

    // Elf64_Verneed: vn_cnt, vn_aux and vn_next.
    private const int LibraryVersionCount = 2;
    private const int LibraryFirstVersion = 8;
    private const int LibraryNext = 12;

    // Elf64_Vernaux: vna_flags, vna_name and vna_next.
    private const int VersionFlags = 4;
    private const int VersionName = 8;
    private const int VersionNext = 12;

    // SHT_GNU_verneed and VER_FLG_WEAK.
    private const int NeededVersionsType = 0x6ffffffe;
    private const byte WeakFlag = 2;

    /// <summary>Marks a needed version as weak, so that the library loads without it.</summary>
    /// <returns>False if the library does not ask for that version.</returns>
    public bool TryMakeVersionOptional(string version)
    {
        byte[] name = Encoding.ASCII.GetBytes(version + '\0');
        for (int index = 0; index < UInt16At(HeaderSectionCount); index++)
        {
            int section = SectionHeader(index);
            if (Int32At(section + SectionType) != NeededVersionsType)
                continue;

            int stringSection = SectionHeader(Int32At(section + SectionStringTable));
            int strings = Int32At(stringSection + SectionContent);
            foreach (int entry in NeededVersions(section))
            {
                if (!bytes.AsSpan(strings + Int32At(entry + VersionName)).StartsWith(name))
                    continue;
                bytes[entry + VersionFlags] |= WeakFlag;
                return true;
            }
        }
        return false;
    }

    /// <summary>The position of each Elf64_Vernaux. Both lists are linked by offsets from the entry itself.</summary>
    private IEnumerable<int> NeededVersions(int section)
    {
        int library = Int32At(section + SectionContent);
        for (int i = 0; i < Int32At(section + SectionEntryCount); i++)
        {
            int version = library + Int32At(library + LibraryFirstVersion);
            for (int j = 0; j < UInt16At(library + LibraryVersionCount); j++)
            {
                yield return version;
                version += Int32At(version + VersionNext);
            }
            library += Int32At(library + LibraryNext);
        }
    }

    private int SectionHeader(int index) => Int32At(HeaderSectionTable) + (index * UInt16At(HeaderSectionSize));

    private int UInt16At(int position) => BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(position));

    /// <summary>
    /// It also reads the low half of a 64-bit offset, which is all of it in a file that fits an array.
    /// </summary>
    private int Int32At(int position) => BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(position));
}
