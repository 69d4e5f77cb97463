//! Many names in one buffer. A string for each would take several times the room of its text.

#[derive(Clone, Default)]
pub(crate) struct NameList {
    text: String,
    /// Where each name ends in `text`.
    ends: Vec<usize>,
}

impl NameList {
    /// With room for `count` names of `bytes` in all.
    pub fn with_capacity(count: usize, bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), ends: Vec::with_capacity(count) }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The bytes of all the names.
    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    pub fn get(&self, position: usize) -> Option<&str> {
        (position < self.len()).then(|| self.at(position))
    }

    fn at(&self, position: usize) -> &str {
        &self.text[position.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[position]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|position| self.at(position))
    }

    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }
}

impl<S: AsRef<str>> FromIterator<S> for NameList {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let mut list = Self::default();
        names.into_iter().for_each(|name| list.push(name.as_ref()));
        list
    }
}
